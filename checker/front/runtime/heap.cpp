#include <dwarf.h>
#include <fmt/format.h>

#include <algorithm>
#include <lockcheck/checker/front/library/cxx/names.hpp>
#include <lockcheck/checker/front/runtime/byte_ranges.hpp>
#include <lockcheck/checker/front/runtime/clock.hpp>
#include <lockcheck/checker/front/runtime/heap.hpp>
#include <lockcheck/checker/support/spelling.hpp>

namespace lockcheck::checker {
namespace {

/// A freed block's life is kFirstFreed plus the number of the line that freed it, at first with kBeingCleared. An
/// allocated one's is kAllocated plus its kind's number among its rivals.
enum Life : Value { kNeverUsed, kAllocated, kFirstFreed = 1U << 16U, kBeingCleared = 1U << 31U };

bool is_allocated(Value life) { return life >= kAllocated && life < kFirstFreed; }

/// A pool's word has a bit for each block that is freed, and above those the number that were ever used. A block that
/// has no bit is not reused.
constexpr std::size_t kReusableBlocks = 56;
constexpr Value kOneUsed = Value{1} << kReusableBlocks;
constexpr std::size_t kMostBlocksInPool = 128;
constexpr std::size_t kMostAdopted = 32;
/// Of two free blocks either can be skipped, so no more need be tried, nor a new one.
constexpr int kEnoughFreeBlocks = 2;
constexpr std::array kAllocators{"malloc", "new", "new[]", "mmap"};
constexpr std::array kDeallocators{"free", "delete", "delete[]", "munmap"};
constexpr int kMostLooksForType = 200;
constexpr std::string_view kThreadBlock = "thread";
constexpr std::string_view kLockBlock = "the lock";

/// Of what a pointer leads to, as the user wrote it, less template arguments.
std::string pointee_name(Dwarf_Die pointer) {
  Dwarf_Attribute attribute;
  std::string name = name_of(pointee_of(pointer).value_or(pointer));
  while (name.empty() && dwarf_formref_die(dwarf_attr_integrate(&pointer, DW_AT_type, &attribute), &pointer) != nullptr)
    name = name_of(pointer);
  if (is_among(&LibraryNames::shared_blocks, name)) return "shared";
  if (is_among(&LibraryNames::node_blocks, name)) return "node";
  return name.empty() ? "block" : name.substr(0, name.find('<'));
}

}  // namespace

void Heap::clear() {
  kinds_.clear();
  blocks_.clear();
}

void Heap::add_lock(Address start, std::size_t bytes) {
  const Request request{bytes, 1, false, 0, Family::any};
  BlockKind& kind =
      kinds_[{request, "", 0}] = {request, Site{"", 0}, false, true, {}, std::string(kLockBlock), kMostLooksForType};
  blocks_[start] = {&kind, bytes, 1, kNoPool, 0, true};
}

Heap::BlockKind& Heap::kind_for(const Request& request) {
  const Site site = runtime_.site();
  const bool is_users = runtime_.debug().site_of(request.caller).line != 0;
  const auto [kind, is_new] = kinds_.try_emplace({request, site.file, site.line}, BlockKind{request, site, is_users});
  // Either library allocates a thread's task in the constructor of std::thread.
  if (is_new && !is_users && request.caller != 0 && runtime_.debug().function_name_at(request.caller) == kThreadBlock)
    kind->second.type_name = kThreadBlock;
  return kind->second;
}

/// What a block must offer, so that each rival can use it.
Heap::Request Heap::room_for(const BlockKind& kind) {
  Request room = kind.request;
  for (const BlockKind* const rival : kind.rivals) {
    room.bytes = std::max(room.bytes, rival->request.bytes);
    room.alignment = std::max(room.alignment, rival->request.alignment);
    room.is_zeroed = room.is_zeroed && rival->request.is_zeroed;
  }
  return room;
}

const Heap::Request& Heap::request_of(const Block& block, Value life) {
  const std::vector<BlockKind*>& rivals = block.kind->rivals;
  const bool may_be_rivals = block.pool != kNoPool && life > kAllocated && life - kAllocated <= rivals.size();
  return may_be_rivals ? rivals[life - kAllocated - 1]->request : block.kind->request;
}

std::size_t Heap::pool_for(BlockKind& kind) {
  BlockKind* const first = kind.rivals.empty() ? &kind : kind.rivals[0];
  // The user's own blocks tend to pass between threads. A pool for each thread would only multiply them.
  const int thread = kind.is_freed && (kind.is_users || !kind.rivals.empty()) ? -1 : runtime_.thread();
  const auto pool =
      std::ranges::find_if(pools_, [&](const Pool& one) { return one.kind == first && one.thread == thread; });
  const auto number = std::size_t(pool - pools_.begin());
  if (pool != pools_.end()) return number;
  pools_.push_back({first, thread});
  if (thread < 0 && !kind.rivals.empty()) adopt_initial_blocks(number);
  return number;
}

void Heap::adopt_initial_blocks(std::size_t pool) {
  std::vector<Address>& own = pools_[pool].blocks;
  const BlockKind& kind = *pools_[pool].kind;
  const Request room = room_for(kind);
  for (auto& [start, block] : blocks_) {
    const bool fits = block.bytes >= room.bytes && block.kind->request.alignment >= room.alignment;
    if (!block.is_initial || block.kind->rivals != kind.rivals || block.pool != kNoPool || !fits ||
        own.size() == kMostAdopted)
      continue;
    std::tie(block.pool, block.index) = std::pair(pool, own.size());
    own.push_back(start);
  }
  pools_[pool].adopted = own.size();
  runtime_.start_over_if(!own.empty());  // so far, a free has given such a block to nobody
}

/// What a lock's thread allocates for good, such as a node of its own, is "Node@1" in a trace. Names finds the type.
bool Heap::is_named_after_thread(const BlockKind& kind) const { return !kind.is_freed && runtime_.shape().is_lock(); }

Address Heap::take_space(const Request& request, int owner) {
  const Address start = runtime_.space().allocate(request.bytes, request.alignment, request.is_zeroed, owner);
  if (start == 0) runtime_.break_down("allocates more than 16 MiB, which is the limit");
  return start;
}

std::string Heap::name_of(const Block& block) {
  if (block.kind->type_name == kLockBlock) return block.kind->type_name;
  return fmt::format("{}@{}{}", block.kind->type_name, block.kind->site.line,
                     block.number == 1 ? "" : fmt::format("/{}", block.number));
}

void Heap::say(const char* format, const Block& block) {
  runtime_.remark(runtime_.kept(fmt::format(fmt::runtime(format), name_of(block))), false);
}

void Heap::add_block(std::size_t pool, BlockKind& kind) {
  const Request request = room_for(kind);
  const Address start = take_space(request, is_named_after_thread(kind) ? pools_[pool].thread : -1);
  const Block& block = blocks_[start] = {&kind, request.bytes, ++kind.blocks, pool, pools_[pool].blocks.size()};
  pools_[pool].blocks.push_back(start);
  if (!is_named_after_thread(kind)) runtime_.names().name_block(start, request.bytes, name_of(block), kind.type);
}

/// Updating a pool creates no happens-before edge. Only the reuse of a block synchronises with its free.
Reply Heap::update_pool(std::size_t pool, int alternatives) {
  const LocationId gate = runtime_.cells().hidden(hidden_key::kFirstPool + pool, [&] {
    return Location{.name = fmt::format("(pool {})", pool),
                    .initial = pools_[pool].adopted * kOneUsed,
                    .text = {},
                    .is_hidden = true,
                    .is_incidental = true};
  });
  return runtime_.perform(
      {.kind = Kind::update, .location = gate, .is_bookkeeping = true, .alternatives = alternatives},
      {"allocate", runtime_.site()});
}

Value Heap::access(Blocks::iterator block, Action action, const char* verb) {
  action.location = runtime_.cells().hidden(block->first, [&] {
    return Location{.name = "the block " + name_of(block->second),
                    .initial = block->second.is_initial ? kAllocated : kNeverUsed,
                    .text = {},
                    .is_hidden = true,
                    .is_incidental = block->second.kind->type_name == kThreadBlock};
  });
  action.is_bookkeeping = action.kind == Kind::update;
  return runtime_.perform(action, {verb, runtime_.site()}).value;
}

Address Heap::allocate(const Request& request) {
  // Such a size is never intended. It comes from reading a size that was half written.
  if (request.bytes > INT32_MAX) runtime_.fail("the code asks for gigabytes of memory", runtime_.site());
  if (runtime_.is_constructing()) {
    BlockKind& kind = kind_for(request);
    const Address start = take_space(request, -1);
    blocks_[start] = {&kind, request.bytes, ++kind.blocks, kNoPool, 0, true};
    return start;
  }
  BlockKind& kind = kind_for(request);
  const std::size_t pool = pool_for(kind);
  const bool has_rivals = !kind.rivals.empty();
  const int most = has_rivals ? runtime_.shape().bounds[kBlocksBound].limit : kEnoughFreeBlocks;
  // The last choice is a new block.
  const auto [word, choice] = update_pool(pool, !kind.is_freed ? 1 : has_rivals ? most + 1 : most);
  Value freed = word & (kOneUsed - 1);
  if (choice > std::popcount(freed)) runtime_.refuse();
  if (choice == most) runtime_.cut(kBlocksBound);
  for (int passed_by = 0; passed_by < choice; ++passed_by) freed &= freed - 1;
  const std::size_t index = freed != 0 ? std::size_t(std::countr_zero(freed)) : word / kOneUsed;
  if (index == kMostBlocksInPool)
    runtime_.break_down(fmt::format(
        "has more than {} blocks from this line at once, which is the limit. Does it free them?", kMostBlocksInPool));
  if (index == pools_[pool].blocks.size()) add_block(pool, kind);
  const auto block = blocks_.find(pools_[pool].blocks[index]);
  runtime_.wrote(freed != 0 ? word - (Value{1} << index) : word + kOneUsed);
  say("the allocator picks {}", block->second);
  if (!kind.is_freed && runtime_.sizing().memory != Memory::cxx) return block->first;
  // The free may still be in a store buffer.
  if ((access(block, {.kind = Kind::update, .order = Order::acquire}, "allocate") & kBeingCleared) != 0)
    runtime_.refuse();
  runtime_.wrote(kAllocated + Value(has_rivals ? 1 + std::ranges::find(kind.rivals, &kind) - kind.rivals.begin() : 0));
  say(freed == 0 ? "allocates {}" : "allocates {} again", block->second);
  if (request.is_zeroed && (block->second.is_initial || !room_for(kind).is_zeroed))
    reset_cells(runtime_, block->first, request.bytes, Reset::zero, "calloc clears");
  return block->first;
}

/// A tag in a pointer's low bits may lead past the end of a small block.
Heap::Blocks::iterator Heap::block_at(Address address) {
  auto next = blocks_.upper_bound(address);
  const bool is_inside =
      next != blocks_.begin() &&
      address - std::prev(next)->first < std::max(std::prev(next)->second.bytes, alignof(std::max_align_t));
  return is_inside ? std::prev(next) : blocks_.end();
}

std::size_t Heap::size_of_block(Address address) {
  const auto block = blocks_.find(address);
  if (block == blocks_.end() && runtime_.shape().is_lock() &&
      runtime_.space().position_of(address).area == AddressSpace::Area::foreign)
    runtime_.break_down("frees memory that the library has allocated for the constructor, which cannot be modelled");
  if (block == blocks_.end()) runtime_.fail("a pointer is freed that no allocation has given", runtime_.site());
  if (block->second.kind->rivals.empty() || runtime_.is_constructing()) return block->second.bytes;
  const Value life = access(block, {.kind = Kind::update}, "size");
  say("measures {}", block->second);
  return request_of(block->second, life).bytes;
}

bool Heap::may_become_rivals(Value one, Value other) {
  const auto first = block_at(one & kAddressMask);
  const auto second = block_at(other & kAddressMask);
  // Reuse makes two pointers equal only if they have the same offset and the same tag.
  if (first == blocks_.end() || second == blocks_.end() || first == second ||
      one - first->first != other - second->first)
    return false;
  return std::ranges::count(first->second.kind->rivals, second->second.kind) == 0;
}

bool Heap::may_be_freed(Address address) {
  const auto block = block_at(address);
  return !runtime_.is_constructing() && block != blocks_.end() && block->second.kind->is_freed;
}

bool Heap::is_freed(Value word) {
  if (!may_be_freed(word & kAddressMask)) return false;
  const auto block = block_at(word & kAddressMask);
  const Value life = access(block, {.kind = Kind::update}, "compare");
  say("compares the address of {}", block->second);
  return life >= kFirstFreed;
}

void Heap::note_stale_comparison(Value freed, Value other) {
  if (!may_become_rivals(freed, other)) return;
  const std::pair kinds{block_at(freed & kAddressMask)->second.kind, block_at(other & kAddressMask)->second.kind};
  const auto lesson = std::size_t(std::ranges::find(lessons_, kinds) - lessons_.begin());
  if (lesson == lessons_.size()) lessons_.push_back(kinds);
  runtime_.ask_to_learn(int(lesson));
}

void Heap::watch_comparison(Value one, Value other) {
  if (!may_become_rivals(one, other)) return;
  if (is_freed(one)) note_stale_comparison(one, other);
  if (is_freed(other)) note_stale_comparison(other, one);
}

void Heap::learn(int lesson) {
  std::vector<BlockKind*> rivals;
  for (BlockKind* const kind : {lessons_[lesson].first, lessons_[lesson].second}) {
    for (BlockKind* const rival : kind->rivals.empty() ? std::vector{kind} : kind->rivals) {
      if (std::ranges::count(rivals, rival) == 0) rivals.push_back(rival);
    }
  }
  for (BlockKind* const kind : rivals) {
    drop_pools(*kind);
    kind->rivals = rivals;
    kind->is_freed = true;
  }
}

void Heap::fail_on(const char* fault, const Block& block, Value life) {
  if (life == kNeverUsed) runtime_.fail("access outside any object", runtime_.site());
  const Site site = free_sites_[(life & ~kBeingCleared) - kFirstFreed];
  const char* const who = runtime_.shape().use == specs::Use::free ? "the thread that dropped the last reference"
                                                                   : "a destructor that the library ran";
  if (site.line == 0) runtime_.fail(fmt::format("{}: {} was freed by {}", fault, name_of(block), who), runtime_.site());
  runtime_.fail(fmt::format("{}: {} was freed at {}", fault, name_of(block), file_and_line(site)), runtime_.site());
}

void Heap::drop_pools(BlockKind& kind) {
  for (BlockKind* const rival : kind.rivals.empty() ? std::vector{&kind} : kind.rivals) {
    const auto is_initial = [&](const auto& entry) { return entry.second.kind == rival && entry.second.is_initial; };
    rival->blocks = int(std::ranges::count_if(blocks_, is_initial));
    for (Pool& pool : pools_) {
      if (pool.kind != rival) continue;
      pool.kind = nullptr;
      for (std::size_t index = 0; index < pool.adopted; ++index) blocks_.at(pool.blocks[index]).pool = kNoPool;
    }
  }
}

void Heap::start_anew(BlockKind& kind) {
  drop_pools(kind);
  runtime_.start_over_if(true);
  __builtin_unreachable();
}

void Heap::free(Address address, Family family, std::optional<std::size_t> bytes) {
  if (runtime_.is_constructing()) return;
  const auto block = blocks_.find(address);
  if (block == blocks_.end()) std::ignore = size_of_block(address);  // for its errors
  if (!std::exchange(block->second.kind->is_freed, true)) start_anew(*block->second.kind);
  if (runtime_.sizing().memory == Memory::pso && block->second.kind->type_name != kThreadBlock)
    runtime_.shape().unchecked.emplace("a store that leaves its buffer after its block is freed, which c++ checks");
  const Value life = access(block, {.kind = Kind::update}, "free");
  say("frees {}", block->second);
  if (!is_allocated(life)) fail_on("double free", block->second, life);
  if (const Family own = request_of(block->second, life).family; family != own && family != Family::any) {
    runtime_.fail(fmt::format("{} came from {}, and is freed with {}", name_of(block->second),
                              kAllocators.at(std::size_t(own)), kDeallocators.at(std::size_t(family))),
                  runtime_.site());
  }
  if (const std::size_t own = request_of(block->second, life).bytes; bytes.value_or(own) != own) {
    if (family == Family::pages) runtime_.break_down("unmaps a part of a mapping, which cannot be modelled");
    runtime_.fail(fmt::format("{} has {} bytes, and is deleted as if it had {}; is a destructor not virtual?",
                              name_of(block->second), own, bytes.value_or(own)),
                  runtime_.site());
  }
  const Site site = runtime_.site();
  const auto known = std::ranges::find_if(
      free_sites_, [&](const Site& one) { return one.file == site.file && one.line == site.line; });
  const Value freed = kFirstFreed + Value(known - free_sites_.begin());
  if (known == free_sites_.end()) free_sites_.push_back(site);
  runtime_.wrote(freed | kBeingCleared);
  // Resets the block, so that its old contents neither multiply states nor count as initialised after reuse.
  reset_cells(runtime_, address, block->second.bytes, Reset::initial, "free clears");
  access(block, {.kind = Kind::update, .order = Order::release, .is_posted = true}, "free");
  runtime_.wrote(freed);
  say("has cleared {}", block->second);
  if (block->second.pool == kNoPool || block->second.index >= kReusableBlocks) return;
  runtime_.wrote(update_pool(block->second.pool, 1).value | Value{1} << block->second.index);
  say("the allocator takes {} back", block->second);
}

void Heap::require_allocated(Address address, std::size_t bytes) {
  const auto block = block_at(address);
  if (block == blocks_.end()) return;
  BlockKind& kind = *block->second.kind;
  if (!is_named_after_thread(kind) && !kind.type && ++kind.looks_for_type <= kMostLooksForType)
    look_for_type(block->first, kind);
  const bool may_race = runtime_.sizing().memory == Memory::cxx && !block->second.is_initial &&
                        pools_[block->second.pool].thread != runtime_.thread();
  if (!kind.is_freed && !may_race) return;
  const Value life = access(block, {.kind = Kind::load, .order = Order::plain}, "use");
  say(life < kFirstFreed ? "uses {}" : "uses {}, which is freed", block->second);
  if (life == kNeverUsed && !kind.is_freed) return;  // an old value, so this access races with the allocation
  if (!is_allocated(life)) fail_on("use after free", block->second, life);
  if (address + bytes > block->first + request_of(block->second, life).bytes) fail_on("", block->second, kNeverUsed);
}

/// Takes the block's type from the locals that point at it. The largest type wins, since a smaller one may be a base
/// class or a first member.
void Heap::look_for_type(Address start, BlockKind& kind) {
  DebugInfo& debug = runtime_.debug();
  runtime_.fiber().find_call([&](const Fiber::Call& call) {
    const bool may_be_array = !kind.is_users || debug.site_of(call.next_instruction).line != 0;
    for (const DebugInfo::Local& local : debug.locals_at(call.next_instruction)) {
      const std::optional<Dwarf_Die> pointee = pointee_of(local.type);
      if (!pointee || *pointer_to<Address>(call.base + Address(local.offset)) != start) continue;
      const std::size_t bytes = size_of(*pointee);
      const bool fits = bytes == kind.request.bytes || (may_be_array && kind.request.bytes % bytes == 0);
      // A node that is no larger than its one atomic member would be named after that.
      const bool is_member = !may_be_array && pointee_name(local.type).find("atomic") != std::string::npos;
      if (!fits || is_member || (kind.type && size_of(*kind.type) >= bytes)) continue;
      kind.type = pointee;
      if (kind.type_name != kThreadBlock) kind.type_name = pointee_name(local.type);
    }
    return false;
  });
  if (kind.type) start_anew(kind);
}

}  // namespace lockcheck::checker
