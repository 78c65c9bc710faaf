/* std::thread, which is its handle, or 0. */
/* An odd address in a pointer to a member would mean a virtual function. */
#define MEMBER __attribute__((aligned(2)))

MEMBER static void detach_thread(size_t* thread) {
  if (*thread == 0) throw_system_error(kEINVAL);
  pthread_detach(*thread);
  *thread = 0;
}

MEMBER static void join_thread(size_t* thread) {
  const size_t handle = *thread;
  const int error = handle == 0 ? kEINVAL : pthread_join(handle, 0);
  if (error != 0) throw_system_error(error);
  *thread = 0;
}
