// Stands in for the C library's allocator, which operator new calls too, and forwards to it.
#include "tests/scheduler/api/heap_watch.h"

#include <cerrno>
#include <cstddef>

namespace nrsched::test {
namespace {

thread_local int64_t heap_calls = 0;

template <class T>
T Counted(T result) {
  ++heap_calls;
  return result;
}

}  // namespace

int64_t HeapCalls() { return heap_calls; }

extern "C" {

void* __libc_malloc(size_t);
void* __libc_calloc(size_t, size_t);
void* __libc_realloc(void*, size_t);
void* __libc_memalign(size_t, size_t);
void __libc_free(void*);

void* malloc(size_t bytes) noexcept { return Counted(__libc_malloc(bytes)); }
void* calloc(size_t count, size_t bytes) noexcept { return Counted(__libc_calloc(count, bytes)); }
void* realloc(void* block, size_t bytes) noexcept { return Counted(__libc_realloc(block, bytes)); }
void* aligned_alloc(size_t alignment, size_t bytes) noexcept {
  return Counted(__libc_memalign(alignment, bytes));
}
int posix_memalign(void** block, size_t alignment, size_t bytes) noexcept {
  *block = aligned_alloc(alignment, bytes);
  return *block == nullptr ? ENOMEM : 0;
}
void free(void* block) noexcept { __libc_free(block == nullptr ? block : Counted(block)); }

}  // extern "C"

}  // namespace nrsched::test
