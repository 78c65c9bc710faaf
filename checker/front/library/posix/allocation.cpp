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
        return runtime.space().place_of(arguments[0]).area == AddressSpace::Area::foreign ? 1 : 0;
      }};
  const StandIn freeing{1, [](Runtime& runtime, const Arguments& arguments) {
                          if (arguments[0] != 0) runtime.process().heap.free(arguments[0]);
                          return 0;
                        }};
  add_all(all,
          {"free", "_ZdlPv", "_ZdlPvm", "_ZdaPv", "_ZdaPvm", "_ZdlPvSt11align_val_t", "_ZdlPvmSt11align_val_t",
           "_ZdaPvSt11align_val_t", "_ZdaPvmSt11align_val_t", "_ZdlPvRKSt9nothrow_t", "_ZdaPvRKSt9nothrow_t"},
          freeing);
  for (const char* const name : {"mmap", "mmap64", "munmap"}) all.erase(name);
  // The members of std::allocator<char>, and destructors with nothing to do.
  add_all(all,
          {"_ZNSaIcEC1Ev", "_ZNSaIcEC2Ev", "_ZNSaIcEC1ERKS_", "_ZNSaIcEC2ERKS_", "_ZNSaIcED1Ev", "_ZNSaIcED2Ev",
           "_ZNSt9exceptionD1Ev", "_ZNSt9exceptionD2Ev", "_ZNSt6thread6_StateD2Ev"},
          returning(0));
}

}  // namespace lockcheck::checker
