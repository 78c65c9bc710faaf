// What memory.h makes malloc and free of.
#include <lockcheck/checker/front/library/stand_in.hpp>
#include <lockcheck/checker/front/runtime/process_state.hpp>

namespace lockcheck::checker {

void add_heap(StandIns& all) {
  all["lockcheck_allocate"] = {
      4, [](Runtime& runtime, const Arguments& arguments) {
        return runtime.process().heap.allocate({arguments[0], arguments[1], arguments[2] != 0, arguments[3]});
      }};
  all["lockcheck_size_of_block"] = {1, [](Runtime& runtime, const Arguments& arguments) {
                                      return runtime.process().heap.size_of_block(arguments[0]);
                                    }};
  all["lockcheck_is_constant"] = {
      1, [](Runtime& runtime, const Arguments& arguments) {
        return runtime.space().position_of(arguments[0]).area == AddressSpace::Area::foreign ? 1 : 0;
      }};
  all["free"] = {1, [](Runtime& runtime, const Arguments& arguments) {
                   if (arguments[0] != 0) runtime.process().heap.free(arguments[0]);
                   return 0;
                 }};
  for (const char* const name : {"mmap", "mmap64", "munmap"}) all.erase(name);
}

}  // namespace lockcheck::checker
