/* Allocating; see runtime/heap.hpp. */
void* allocate(size_t bytes, size_t alignment, size_t is_zeroed, void* caller) __asm__("lockcheck_allocate");
size_t lockcheck_size_of_block(void* block);
void free(void* block);
void* memcpy(void* to, const void* from, size_t bytes);

#define CALLER __builtin_return_address(0)

static void* allocate_plain(size_t bytes) { return allocate(bytes, 0, 0, CALLER); }
static void* allocate_aligned(size_t bytes, size_t alignment) { return allocate(bytes, alignment, 0, CALLER); }
SAME_AS(allocate_plain, malloc)
SAME_AS(allocate_plain, _Znwm)
SAME_AS(allocate_plain, _Znam)
SAME_AS(allocate_plain, _ZnwmRKSt9nothrow_t)
SAME_AS(allocate_plain, _ZnamRKSt9nothrow_t)
SAME_AS(allocate_aligned, _ZnwmSt11align_val_t)
SAME_AS(allocate_aligned, _ZnamSt11align_val_t)
SAME_AS(allocate_aligned, _ZnwmSt11align_val_tRKSt9nothrow_t)
SAME_AS(allocate_aligned, _ZnamSt11align_val_tRKSt9nothrow_t)

PROVIDED void* calloc(size_t count, size_t bytes) { return allocate(count * bytes, 0, 1, CALLER); }
PROVIDED void* aligned_alloc(size_t alignment, size_t bytes) { return allocate(bytes, alignment, 0, CALLER); }
PROVIDED void* memalign(size_t alignment, size_t bytes) { return allocate(bytes, alignment, 0, CALLER); }

PROVIDED int posix_memalign(void** block, size_t alignment, size_t bytes) {
  *block = allocate(bytes, alignment, 0, CALLER);
  return 0;
}

PROVIDED void* realloc(void* old, size_t bytes) {
  void* const block = allocate(bytes, 0, 0, CALLER);
  const size_t old_bytes = old ? lockcheck_size_of_block(old) : 0;
  memcpy(block, old, old_bytes < bytes ? old_bytes : bytes);
  free(old);
  return block;
}
