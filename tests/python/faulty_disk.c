/* A file system with faults, loaded with LD_PRELOAD. Only one file of a scan is affected.

   FAULT           fail        a write gives EIO
                   short       a write takes a part of its bytes, and says so
                   full        the same, and every later write gives ENOSPC
                   lost        a write does nothing, and reports success
                   torn        a write takes a part of its bytes, and reports all
                   page        a write leaves zeros in the rest of its first page, as an old copy of
                               it would; only between the bytes TILES_START and TILES_END
                   sync        a sync gives EIO, and the last large write is lost
                   quiet_sync  the same, but the sync reports success
                   open        opening for writing gives EIO
                   stall       a write never returns
   FAULT_IN        the ending of that file: .partial by default, or .partial.new for the draft
   FAULT_AT        the number of the call that meets it, from 1
   FAULT_RANK      the rank that meets it; by default, all
   FAULT_SHARE     the part of a write that arrives, in per cent
   FAULT_LASTS     if set, all later calls meet it too
   STALE_AT        the number of a read that gives zeros, as from a cache that has missed a write
   STALE_COUNT     the number of such reads in a row; by default, 1
   STALE_IN_TILES  if set, only reads between TILES_START and TILES_END are counted
   KILL_AT         the number of a write before which the process is killed
   FAULT_LOG       a file that is created when the fault is met
   NO_FLOCK        flock gives ENOSYS, as on Lustre without -o flock
   SMB_FLOCK       a file with flock cannot be read through another descriptor, as on SMB */
#define _GNU_SOURCE
#include <aio.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <unistd.h>

#define REAL(name) ((typeof(&name))dlsym(RTLD_NEXT, #name))

#define PAGE 4096

static long calls, reads, writes;
static int locked_descriptor = -1;
static bool disk_is_full;
/* The last large write since a sync. */
static off_t unsynced_offset;
static size_t unsynced_size;

static long setting(const char *name, long otherwise) {
    const char *value = getenv(name);
    return value ? atol(value) : otherwise;
}

static bool fault_is(const char *kind) {
    const char *fault = getenv("FAULT");
    return fault && !strcmp(fault, kind);
}

static bool is_affected(const char *path) {
    const char *ending = strstr(path, ".partial");
    long rank = setting("OMPI_COMM_WORLD_RANK", 0);
    const char *wanted = getenv("FAULT_IN") ? getenv("FAULT_IN") : ".partial";
    return ending && !strcmp(ending, wanted) && setting("FAULT_RANK", rank) == rank;
}

static bool is_affected_descriptor(int descriptor) {
    char link[64], path[4096] = "";
    snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
    return readlink(link, path, sizeof path - 1) > 0 && is_affected(path);
}

static bool is_in_tiles(off_t offset, long size) {
    return offset >= setting("TILES_START", 0) && offset + size <= setting("TILES_END", 0);
}

static bool is_met(bool is_due) {
    if (is_due && getenv("FAULT_LOG")) close(creat(getenv("FAULT_LOG"), 0644));
    return is_due;
}

static bool is_due(void) {
    long first = setting("FAULT_AT", 1);
    return is_met(++calls == first || (calls > first && getenv("FAULT_LASTS")));
}

static bool meets_write_fault(void) {
    bool concerns_writes = !fault_is("sync") && !fault_is("quiet_sync") && !fault_is("open");
    return getenv("FAULT") && concerns_writes && is_due();
}

static int failure(int cause) {
    errno = cause;
    return -1;
}

static ssize_t faulty_write(int descriptor, const void *bytes, size_t size, off_t offset) {
    if (is_met(++writes == setting("KILL_AT", 0))) raise(SIGKILL);
    if (disk_is_full) return failure(ENOSPC);
    if (size > 1000) {
        unsynced_offset = offset;
        unsynced_size = size;
    }
    if (!meets_write_fault()) return REAL(pwrite64)(descriptor, bytes, size, offset);
    while (fault_is("stall")) pause();
    if (fault_is("fail")) return failure(EIO);
    if (fault_is("lost")) return size;
    if (fault_is("page")) {
        static const char zeros[PAGE];
        off_t page = offset / PAGE * PAGE;
        if (is_in_tiles(page, PAGE)) REAL(pwrite64)(descriptor, zeros, PAGE, page);
        return REAL(pwrite64)(descriptor, bytes, size, offset);
    }
    size_t part = 1 + (size - 1) * setting("FAULT_SHARE", 50) / 100;
    ssize_t written = REAL(pwrite64)(descriptor, bytes, part, offset);
    disk_is_full = fault_is("full");
    return fault_is("torn") ? (ssize_t)size : written;
}

ssize_t pwrite64(int descriptor, const void *bytes, size_t size, off64_t offset) {
    if (size && is_affected_descriptor(descriptor)) return faulty_write(descriptor, bytes, size, offset);
    return REAL(pwrite64)(descriptor, bytes, size, offset);
}

ssize_t pwrite(int descriptor, const void *bytes, size_t size, off_t offset) {
    return pwrite64(descriptor, bytes, size, offset);
}

ssize_t pwritev(int descriptor, const struct iovec *parts, int count, off_t offset) {
    if (!is_affected_descriptor(descriptor)) return REAL(pwritev)(descriptor, parts, count, offset);
    size_t size = 0;
    for (int i = 0; i < count; i++) size += parts[i].iov_len;
    char *joined = malloc(size + 1), *end = joined;
    for (int i = 0; i < count; i++) end = mempcpy(end, parts[i].iov_base, parts[i].iov_len);
    ssize_t written = pwrite64(descriptor, joined, size, offset);
    free(joined);
    return written;
}

ssize_t writev(int descriptor, const struct iovec *parts, int count) {
    if (!is_affected_descriptor(descriptor)) return REAL(writev)(descriptor, parts, count);
    ssize_t written = pwritev(descriptor, parts, count, lseek(descriptor, 0, SEEK_CUR));
    if (written > 0) lseek(descriptor, written, SEEK_CUR);
    return written;
}

ssize_t write(int descriptor, const void *bytes, size_t size) {
    if (!is_affected_descriptor(descriptor)) return REAL(write)(descriptor, bytes, size);
    return writev(descriptor, &(struct iovec){(void *)bytes, size}, 1);
}

/* The write is made at once, and the request goes to /dev/null. */
int aio_write(struct aiocb *request) {
    static int null_device = -1;
    if (is_affected_descriptor(request->aio_fildes)) {
        const void *bytes = (const void *)request->aio_buf;
        if (pwrite64(request->aio_fildes, bytes, request->aio_nbytes, request->aio_offset) < 0) return -1;
        if (null_device < 0) null_device = open("/dev/null", O_WRONLY);
        request->aio_fildes = null_device;
    }
    return REAL(aio_write)(request);
}

int fsync(int descriptor) {
    if (!is_affected_descriptor(descriptor)) return REAL(fsync)(descriptor);
    size_t size = unsynced_size;
    unsynced_size = 0;
    /* A sync that works is left out: the tests lose no power, and are faster for it. */
    if (!(fault_is("sync") || fault_is("quiet_sync")) || !is_due()) return 0;
    void *zeros = calloc(size + 1, 1);
    REAL(pwrite64)(descriptor, zeros, size, unsynced_offset);
    free(zeros);
    return fault_is("sync") ? failure(EIO) : 0;
}

int fdatasync(int descriptor) { return fsync(descriptor); }

int open64(const char *path, int flags, ...) {
    va_list rest;
    va_start(rest, flags);
    int mode = flags & (O_CREAT | O_TMPFILE) ? va_arg(rest, int) : 0;
    va_end(rest);
    bool for_writing = (flags & O_ACCMODE) != O_RDONLY;
    if (fault_is("open") && for_writing && is_affected(path) && is_due()) return failure(EIO);
    return REAL(open64)(path, flags, mode);
}

int open(const char *path, int flags, ...) __attribute__((alias("open64")));

ssize_t pread64(int descriptor, void *bytes, size_t size, off64_t offset) {
    ssize_t count = REAL(pread64)(descriptor, bytes, size, offset);
    bool counts = count > 0 && (!getenv("STALE_IN_TILES") || is_in_tiles(offset, count));
    if (counts && getenv("STALE_AT") && is_affected_descriptor(descriptor)) {
        long since_first = ++reads - setting("STALE_AT", 0);
        if (is_met(0 <= since_first && since_first < setting("STALE_COUNT", 1))) memset(bytes, 0, count);
    }
    return count;
}

ssize_t pread(int descriptor, void *bytes, size_t size, off_t offset) {
    return pread64(descriptor, bytes, size, offset);
}

int flock(int descriptor, int operation) {
    if (getenv("NO_FLOCK")) return failure(ENOSYS);
    int result = REAL(flock)(descriptor, operation);
    if (!result && getenv("SMB_FLOCK")) locked_descriptor = descriptor;
    return result;
}

ssize_t read(int descriptor, void *bytes, size_t size) {
    struct stat locked, own;
    bool is_other = locked_descriptor >= 0 && descriptor != locked_descriptor;
    if (is_other && !fstat(locked_descriptor, &locked) && !fstat(descriptor, &own) &&
        own.st_dev == locked.st_dev && own.st_ino == locked.st_ino)
        return failure(EACCES);
    return REAL(read)(descriptor, bytes, size);
}
