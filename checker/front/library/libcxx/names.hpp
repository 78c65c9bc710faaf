#pragma once

#include <lockcheck/checker/front/library/cxx/library_names.hpp>

namespace lockcheck::checker {

inline const LibraryNames kLibcxxNames{
    .accessors = {"_ZNSt3__15mutex", "_ZNSt3__16atomic", "_ZNKSt3__16atomic", "_ZNSt3__113__atomic_base",
                  "_ZNKSt3__113__atomic_base", "_ZNSt3__111atomic_flag"},
    .array_subscript = {"_ZNSt3__15arrayI*EEix", "_ZNKSt3__15arrayI*EEix"},
    .namespaces = {"_ZNSt", "_ZZNSt", "_ZZNKSt"},
    .thread_starters = {},  // it calls pthread_create from inline code
    .std_lock = {"__lock_first"},
    .recursive_unlock = {},  // mutexes.h has it
    .private_members = {"__"},
    .shared_blocks = {"__shared_ptr_", "__shared_weak_count"},
    .node_blocks = {"__list_node", "__tree_node", "__hash_node"},
    .signs_of_counting = {"3__15latch", "3__17barrier"},
    .signs_of_threads = {"3__16thread", "3__15mutex", "3__115recursive_mutex"},
    .signs_of_futures = {"__assoc_sub_state"},
    .signs_of_containers = {"__shared_weak_count"}};

}  // namespace lockcheck::checker
