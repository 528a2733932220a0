// The limit: plain loops that sum x, y and z of an uncompressed LAS 1.4 file, and check nothing.
// Usage: loops mapped|pread FILE, or loops gather FILE INDICES COUNT
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

enum { BLOCK_BYTES = 256 * 1024 };

typedef struct {
  int fd;
  uint32_t start;
  uint16_t stride;
  uint64_t count;
  double scale[3], offset[3];
} Las;

typedef struct {
  double x, y, z;
} Sums;

static void require(int holds, const char *what) {
  if (holds) return;
  perror(what);
  exit(1);
}

static Las open_las(const char *path) {
  Las las = {.fd = open(path, O_RDONLY)};
  char header[375];
  require(read(las.fd, header, sizeof header) == sizeof header, path);
  memcpy(&las.start, header + 96, 4);
  memcpy(&las.stride, header + 105, 2);
  memcpy(las.scale, header + 131, 24);
  memcpy(las.offset, header + 155, 24);
  memcpy(&las.count, header + 247, 8);
  return las;
}

static char *map(int fd) {
  char *bytes = mmap(NULL, lseek(fd, 0, SEEK_END), PROT_READ, MAP_SHARED, fd, 0);
  require(bytes != MAP_FAILED, "mmap");
  return bytes;
}

static inline Sums add(Sums sums, const Las *las, const char *record) {
  int32_t stored[3];
  memcpy(stored, record, sizeof stored);
  sums.x += stored[0] * las->scale[0] + las->offset[0];
  sums.y += stored[1] * las->scale[1] + las->offset[1];
  sums.z += stored[2] * las->scale[2] + las->offset[2];
  return sums;
}

static Sums scan_mapped(const char *path) {
  Las las = open_las(path);
  char *bytes = map(las.fd);
  Sums sums = {0};
  for (uint64_t i = 0; i < las.count; i++) sums = add(sums, &las, bytes + las.start + i * las.stride);
  munmap(bytes, lseek(las.fd, 0, SEEK_END));
  close(las.fd);
  return sums;
}

static Sums scan_pread(const char *path) {
  static char block[BLOCK_BYTES];
  Las las = open_las(path);
  Sums sums = {0};
  uint64_t step = BLOCK_BYTES / las.stride;
  for (uint64_t first = 0; first < las.count; first += step) {
    ssize_t length = (las.count - first < step ? las.count - first : step) * las.stride;
    require(pread(las.fd, block, length, las.start + first * las.stride) == length, "pread");
    for (ssize_t at = 0; at < length; at += las.stride) sums = add(sums, &las, block + at);
  }
  close(las.fd);
  return sums;
}

static Sums gather(const Las *las, const char *records, const uint32_t *indices, long count) {
  Sums sums = {0};
  for (long i = 0; i < count; i++) sums = add(sums, las, records + (uint64_t)indices[i] * las->stride);
  return sums;
}

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + time.tv_nsec * 1e-9;
}

int main(int argc, char **argv) {
  int is_gather = argc == 5;
  Las las = is_gather ? open_las(argv[2]) : (Las){0};
  const char *records = is_gather ? map(las.fd) + las.start : NULL;
  const uint32_t *indices = is_gather ? (uint32_t *)map(open(argv[3], O_RDONLY)) : NULL;
  long count = is_gather ? atol(argv[4]) : 0;
  for (int round; scanf("%d", &round) == 1;) {
    double start = now();
    Sums sums = is_gather                        ? gather(&las, records, indices + round * count, count)
                : strcmp(argv[1], "mapped") == 0 ? scan_mapped(argv[2])
                                                 : scan_pread(argv[2]);
    printf("{\"seconds\":%.9f,\"checksum\":[%.17g,%.17g,%.17g]}\n", now() - start, sums.x, sums.y, sums.z);
    fflush(stdout);
  }
}
