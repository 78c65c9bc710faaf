#define DOCTEST_CONFIG_IMPLEMENT
#include <doctest/doctest.h>

#include <cstdlib>

int main(int argc, char** argv) {
  // No sentence that a test looks for is then broken across lines. Tests of the layout set their own width.
  setenv("COLUMNS", "1000", 1);  // NOLINT(concurrency-mt-unsafe): there is no other thread yet
  return doctest::Context(argc, argv).run();
}
