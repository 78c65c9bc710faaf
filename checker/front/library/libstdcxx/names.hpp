#pragma once

#include <lockcheck/checker/front/library/cxx/library_names.hpp>

namespace lockcheck::checker {

inline const LibraryNames kLibstdcxxNames{
    .accessors = {"_ZNSt5mutex", "_ZNSt6atomic", "_ZNKSt6atomic", "_ZNSt13__atomic_base", "_ZNKSt13__atomic_base",
                  "_ZNSt11atomic_flag"},
    .array_subscript = {"_ZNSt14__array_traitsI*6_S_ref", "_ZNSt5arrayI*EEix", "_ZNKSt5arrayI*EEix"},
    .namespaces = {"_ZNSt", "_ZNSa", "_ZN9__gnu_cxx", "_ZZNSt", "_ZZSt", "_ZZNKSt"},
    .thread_starters = {"_ZNSt6thread15_M_start_thread"},
    .std_lock = {"__lock_impl"},
    .recursive_unlock = {"__gthread_recursive_mutex_unlock"},
    .private_members = {"_M_", "__"},
    .shared_blocks = {"_Sp_counted"},
    .node_blocks = {"_List_node", "_Rb_tree_node", "_Hash_node"},
    .signs_of_counting = {"St5latch", "St7barrier"},
    .signs_of_threads = {"St6thread", "St15recursive_mutex"},
    .signs_of_futures = {"__future_base"},
    .signs_of_containers = {"_Rb_tree", "_List_node"}};

}  // namespace lockcheck::checker
