// Atomics at each width, volatile accesses and thread-local variables, first alone and then from four threads.
#include <pthread.h>
#include <stdatomic.h>

#include "test.h"

#define ORDER __ATOMIC_SEQ_CST
#define OPERATIONS(T)                                                                                                   \
  static OUT_OF_LINE void on_##T(T *p, T v) {                                                                           \
    __atomic_store_n(p, v, ORDER);                                                                                      \
    SHOW(__atomic_fetch_add(p, 100, ORDER)), SHOW(__atomic_sub_fetch(p, v, __ATOMIC_RELAXED));                          \
    SHOW(__atomic_fetch_or(p, v, ORDER)), SHOW(__atomic_fetch_and(p, ~2, ORDER)), SHOW(__atomic_fetch_xor(p, 9, ORDER)); \
    SHOW(__atomic_fetch_nand(p, v, ORDER)), SHOW(__atomic_fetch_max(p, 5, ORDER)), SHOW(__atomic_fetch_min(p, v, ORDER)); \
    SHOW(__atomic_exchange_n(p, 7, __ATOMIC_ACQ_REL));                                                                  \
    for (int i = 0; i < 2; i++) SHOW(__atomic_compare_exchange_n(p, &v, 42, 0, ORDER, ORDER)), SHOW(v);                 \
    SHOW(__atomic_load_n(p, __ATOMIC_ACQUIRE));                                                                         \
  }

OPERATIONS(int8_t) OPERATIONS(uint16_t) OPERATIONS(int32_t) OPERATIONS(uint64_t)

static atomic_long counter;
static _Atomic double real;
static atomic_flag lock = ATOMIC_FLAG_INIT;
static long guarded;
_Thread_local int own = 5;
static _Thread_local _Alignas(64) long own_zeros[4];

static void *work(void *number) {
  for (int i = 0; i < 2000; i++) {
    counter++, real += 0.5, own++, own_zeros[i % 4] += (long)number;
    while (atomic_flag_test_and_set_explicit(&lock, memory_order_acquire)) sched_yield();
    guarded += i;
    atomic_flag_clear_explicit(&lock, memory_order_release);
  }
  atomic_thread_fence(memory_order_seq_cst);
  atomic_signal_fence(memory_order_seq_cst);
  return (void *)(own + own_zeros[3] + HIDE((uintptr_t)own_zeros) % 64);
}

int main(void) {
  on_int8_t(&(int8_t){0}, HIDE(-90)), on_uint16_t(&(uint16_t){0}, HIDE(65500));
  on_int32_t(&(int32_t){0}, HIDE(-77)), on_uint64_t(&(uint64_t){0}, HIDE(1L << 63 | 6));
  int numbers[2];
  int *_Atomic cursor = numbers;
  SHOW(atomic_exchange(&cursor, numbers + 1) == numbers), SHOW(cursor - numbers);
  volatile struct { char byte; short half; double real; } device = {1, 2, 3};
  device.byte++, device.half <<= 3, device.real /= 2;
  printf("%d %d %g\n", device.byte, device.half, device.real);

  pthread_t threads[4];
  for (long i = 0; i < 4; i++) pthread_create(&threads[i], NULL, work, (void *)i);
  for (int i = 0; i < 4; i++) {
    void *result;
    pthread_join(threads[i], &result);
    SHOW((long)result);
  }
  printf("%ld %g %ld %d\n", counter, real, guarded, own);
  return 0;
}
