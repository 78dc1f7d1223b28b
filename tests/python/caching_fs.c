/* One host's view of a shared folder, as a client of a network file system has it. The host keeps
   pages in a cache of its own, and writes back whole pages.

   SERVER=FOLDER WRITE_LOG=FILE caching_fs MOUNT_POINT

   Each write that reaches the server's copy of a partial file adds its offset and size to the log. */
#define FUSE_USE_VERSION 35
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <fuse.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/statvfs.h>
#include <unistd.h>

typedef struct fuse_file_info open_file;

static int write_log;

static const char *on_server(const char *path) { return path[1] ? path + 1 : "."; }

/* FUSE takes the negative of an error's number. */
static int answer(long result) { return result < 0 ? -errno : result; }

static void *start(struct fuse_conn_info *connection, struct fuse_config *options) {
    connection->want |= FUSE_CAP_WRITEBACK_CACHE;
    options->use_ino = 1;
    /* Attributes are kept as long as NFS keeps them, and names not at all. */
    options->attr_timeout = 3;
    options->entry_timeout = options->negative_timeout = 0;
    write_log = open(getenv("WRITE_LOG"), O_WRONLY | O_CREAT | O_APPEND, 0644);
    if (chdir(getenv("SERVER"))) abort();
    return NULL;
}

static int get_attributes(const char *path, struct stat *found, open_file *file) {
    return answer(file ? fstat(file->fh, found) : lstat(on_server(path), found));
}

static int create_file(const char *path, mode_t mode, open_file *file) {
    int descriptor = open(on_server(path), O_RDWR | (file->flags & (O_CREAT | O_EXCL | O_TRUNC)), mode);
    file->fh = descriptor;
    return descriptor < 0 ? -errno : 0;
}

static int open_existing(const char *path, open_file *file) { return create_file(path, 0644, file); }

static int read_file(const char *path, char *bytes, size_t size, off_t offset, open_file *file) {
    return answer(pread(file->fh, bytes, size, offset));
}

static int write_file(const char *path, const char *bytes, size_t size, off_t offset, open_file *file) {
    const char *ending = path ? strstr(path, ".partial") : NULL;
    if (ending && (!strcmp(ending, ".partial") || !strcmp(ending, ".partial.new")))
        dprintf(write_log, "%ld %zu\n", offset, size);
    return answer(pwrite(file->fh, bytes, size, offset));
}

static int close_file(const char *path, open_file *file) { return answer(close(file->fh)); }

/* The kernel has sent the pages by now, and the tests lose no power. */
static int sync_file(const char *path, int data_only, open_file *file) { return 0; }

static int remove_file(const char *path) { return answer(unlink(on_server(path))); }

/* Like NFS, it knows no flags. */
static int rename_file(const char *from, const char *to, unsigned flags) {
    return flags ? -EINVAL : answer(rename(on_server(from), on_server(to)));
}

static int set_length(const char *path, off_t length, open_file *file) {
    return answer(file ? ftruncate(file->fh, length) : truncate(on_server(path), length));
}

static int get_space(const char *path, struct statvfs *space) { return answer(statvfs(".", space)); }

static int set_times(const char *path, const struct timespec times[2], open_file *file) { return 0; }

int main(int count, char **arguments) {
    static struct fuse_operations operations = {
        .init = start,         .getattr = get_attributes, .create = create_file,
        .open = open_existing, .read = read_file,         .write = write_file,
        .release = close_file, .fsync = sync_file,        .unlink = remove_file,
        .rename = rename_file, .truncate = set_length,    .statfs = get_space,
        .utimens = set_times,
    };
    return fuse_main(count, arguments, &operations, NULL);
}
