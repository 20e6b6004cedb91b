/* A QEMU plugin that counts instructions, since qemu-user has no -icount. It writes the count to
 * descriptor 100 just before the firmware reads it there. Debian ships no header for plugins. */
#define _GNU_SOURCE

#include <stdint.h>
#include <sys/mman.h>
#include <unistd.h>

#define COUNTER_DESCRIPTOR 100

typedef uint64_t u64;

void qemu_plugin_register_vcpu_tb_trans_cb(u64 id, void (*)(u64, void *));
void qemu_plugin_register_vcpu_tb_exec_cb(void *block, void (*)(unsigned, void *), int, void *);
void qemu_plugin_register_vcpu_syscall_cb(u64 id, void (*)(u64, unsigned, int64_t, u64));
size_t qemu_plugin_tb_n_insns(const void *block);

int qemu_plugin_version = 1;

static u64 count;

static void executed(unsigned cpu, void *size)
{
    (void)cpu;
    count += (uintptr_t)size;
}

static void translated(u64 id, void *block)
{
    (void)id;
    qemu_plugin_register_vcpu_tb_exec_cb(block, executed, 0, (void *)qemu_plugin_tb_n_insns(block));
}

static void called(u64 id, unsigned cpu, int64_t call, u64 first_argument)
{
    (void)id, (void)cpu, (void)call;
    if (first_argument == COUNTER_DESCRIPTOR &&
        pwrite(COUNTER_DESCRIPTOR, &count, sizeof count, 0) != sizeof count) {
        _exit(1);
    }
}

int qemu_plugin_install(u64 id)
{
    qemu_plugin_register_vcpu_tb_trans_cb(id, translated);
    qemu_plugin_register_vcpu_syscall_cb(id, called);
    return dup2(memfd_create("count", 0), COUNTER_DESCRIPTOR) < 0;
}
