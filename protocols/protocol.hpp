// The vocabulary in which a protocol is written. docs/protocols.md is its manual.
#pragma once

#include <lockcheck/protocols/blocking/condition.hpp>
#include <lockcheck/protocols/blocking/event.hpp>
#include <lockcheck/protocols/blocking/monitor.hpp>
#include <lockcheck/protocols/blocking/mutex.hpp>
#include <lockcheck/protocols/blocking/region.hpp>
#include <lockcheck/protocols/blocking/semaphore.hpp>
#include <lockcheck/protocols/vocabulary/array.hpp>
#include <lockcheck/protocols/vocabulary/atomic.hpp>
#include <lockcheck/protocols/vocabulary/checks.hpp>
#include <lockcheck/protocols/vocabulary/next.hpp>
#include <lockcheck/protocols/vocabulary/part.hpp>
#include <lockcheck/protocols/vocabulary/per_thread.hpp>
#include <lockcheck/protocols/vocabulary/traits.hpp>
