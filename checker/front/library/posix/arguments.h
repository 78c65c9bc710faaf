/* What a program needs to look at its arguments and its environment. Both are empty, so it takes its defaults. */
void lockcheck_leave_unchecked(const char* what);

PROVIDED char* optarg;
PROVIDED int optind = 1;
PROVIDED int opterr = 1;
PROVIDED int optopt = '?';

PROVIDED int getopt(int count, char* const* arguments, const char* options) {
  if (optind < count) lockcheck_refuse("gives getopt arguments of its own, which cannot be modelled");
  return -1;
}
SAME_AS(getopt, __posix_getopt)
SAME_AS(getopt, getopt_long)
SAME_AS(getopt, getopt_long_only)

PROVIDED char* getenv(const char* name) {
  lockcheck_leave_unchecked("what the program does if an environment variable is set");
  return 0;
}

/* GNU's. That of POSIX differs only for a path that is empty or ends in a slash. */
PROVIDED char* basename(const char* path) {
  const char* const slash = strrchr(path, '/');
  return (char*)(slash ? slash + 1 : path);
}

PROVIDED char* __xpg_basename(char* path) {
  if (*basename(path) == 0) lockcheck_refuse("takes the basename of a folder, which cannot be modelled");
  return basename(path);
}
