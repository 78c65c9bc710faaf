#include <dwarf.h>
#include <fmt/format.h>

#include <algorithm>
#include <lockcheck/checker/front/runtime/heap.hpp>
#include <lockcheck/checker/support/spelling.hpp>

namespace lockcheck::checker {
namespace {

/// A freed block's life is kFirstFreed plus the number of the line that freed it, at first with kBeingCleared.
enum Life : Value { kNeverUsed, kAllocated, kFirstFreed, kBeingCleared = 1U << 31U };

/// A pool's word has a bit for each block that is freed, and above those the number that were ever used. A block that
/// has no bit is not reused.
constexpr std::size_t kReusableBlocks = 56;
constexpr Value kOneUsed = Value{1} << kReusableBlocks;
constexpr std::size_t kMostBlocksInPool = 128;
constexpr std::size_t kMostAdopted = 32;
constexpr int kChoicesOfUser = 8;
/// The keys of the pools' hidden locations lie above those of semaphores, and below those of blocks, which are
/// addresses.
constexpr Address kFirstPoolKey = 1U << 20U;
constexpr int kMostLooksForType = 200;

/// Of what a pointer leads to, as the user wrote it, less template arguments.
std::string pointee_name(Dwarf_Die pointer) {
  constexpr std::array<std::pair<std::string_view, const char*>, 5> kOfLibrary{{{"_State", "thread"},
                                                                                {"_Sp_counted", "shared"},
                                                                                {"_List_node", "node"},
                                                                                {"_Rb_tree_node", "node"},
                                                                                {"_Hash_node", "node"}}};
  Dwarf_Attribute attribute;
  std::string name = name_of(pointee_of(pointer).value_or(pointer));
  while (name.empty() && dwarf_formref_die(dwarf_attr_integrate(&pointer, DW_AT_type, &attribute), &pointer) != nullptr)
    name = name_of(pointer);
  for (const auto& [start, plain] : kOfLibrary) {
    if (name.starts_with(start)) return plain;
  }
  return name.empty() ? "block" : name.substr(0, name.find('<'));
}

}  // namespace

void Heap::clear() {
  kinds_.clear();
  blocks_.clear();
}

Heap::BlockKind& Heap::kind_for(const Request& request) {
  const Site site = runtime_.site();
  const bool is_users = runtime_.debug().site_of(request.caller).line != 0;
  BlockKind& kind =
      kinds_.try_emplace({request, site.file, site.line}, BlockKind{request, site, is_users}).first->second;
  return kind.same_as != nullptr ? *kind.same_as : kind;
}

std::size_t Heap::pool_for(const Request& request) {
  BlockKind* const kind = &kind_for(request);
  // Which thread got which block matters only if it can be freed, and the user's code can compare the addresses.
  const int thread = kind->is_freed && kind->is_users ? -1 : runtime_.thread();
  const auto pool =
      std::ranges::find_if(pools_, [&](const Pool& one) { return one.kind == kind && one.thread == thread; });
  const auto number = std::size_t(pool - pools_.begin());
  if (pool != pools_.end()) return number;
  pools_.push_back({kind, thread});
  if (thread < 0 && !request.is_zeroed) adopt_initial_blocks(number);
  return number;
}

void Heap::adopt_initial_blocks(std::size_t pool) {
  std::vector<Address>& own = pools_[pool].blocks;
  const Request& request = pools_[pool].kind->request;
  for (auto& [start, block] : blocks_) {
    const bool fits = block.kind->request.bytes == request.bytes && block.kind->request.alignment >= request.alignment;
    if (!block.is_initial || !block.kind->is_freed || block.pool != kNoPool || !fits || own.size() == kMostAdopted)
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
  const Address start =
      runtime_.space().allocate(std::max<std::size_t>(request.bytes, 1), request.alignment, request.is_zeroed, owner);
  if (start == 0) runtime_.break_down("allocates more than 16 MiB, which is the limit");
  return start;
}

std::string Heap::name_of(const Block& block) {
  return fmt::format("{}@{}{}", block.kind->type_name, block.kind->site.line,
                     block.number == 1 ? "" : fmt::format("/{}", block.number));
}

void Heap::say(const char* format, const Block& block) {
  runtime_.remark(runtime_.kept(fmt::format(fmt::runtime(format), name_of(block))), false);
}

void Heap::add_block(std::size_t pool) {
  BlockKind& kind = *pools_[pool].kind;
  const Request& request = kind.request;
  const Address start = take_space(request, is_named_after_thread(kind) ? pools_[pool].thread : -1);
  const Block& block = blocks_[start] = {&kind, ++kind.blocks, pool, pools_[pool].blocks.size()};
  pools_[pool].blocks.push_back(start);
  if (!is_named_after_thread(kind)) runtime_.names().name_block(start, request.bytes, name_of(block), kind.type);
}

/// Updating a pool creates no happens-before edge. Only the reuse of a block synchronises with its free.
Reply Heap::update_pool(std::size_t pool, int alternatives) {
  const LocationId gate = runtime_.cells().hidden(kFirstPoolKey + pool, [&] {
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
                    .is_incidental = block->second.kind->type_name == "thread"};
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
    blocks_[start] = {&kind, ++kind.blocks, kNoPool, 0, true};
    return start;
  }
  const std::size_t pool = pool_for(request);
  const BlockKind& kind = *pools_[pool].kind;
  // For a block that a container allocates, two choices are enough: reuse one, or do not.
  const auto [word, choice] = update_pool(pool, !kind.is_freed ? 1 : kind.is_users ? kChoicesOfUser : 2);
  Value freed = word & (kOneUsed - 1);
  if (choice >= std::max(std::popcount(freed), freed == 0 ? 1 : 2)) runtime_.refuse();
  for (int passed_by = 0; passed_by < choice; ++passed_by) freed &= freed - 1;
  const std::size_t index = freed != 0 ? std::size_t(std::countr_zero(freed)) : word / kOneUsed;
  if (index == kMostBlocksInPool)
    runtime_.break_down(fmt::format(
        "has more than {} blocks from this line at once, which is the limit. Does it free them?", kMostBlocksInPool));
  if (index == pools_[pool].blocks.size()) add_block(pool);
  const auto block = blocks_.find(pools_[pool].blocks[index]);
  runtime_.wrote(freed != 0 ? word - (Value{1} << index) : word + kOneUsed);
  say("the allocator picks {}", block->second);
  if (!kind.is_freed) return block->first;
  // The free may still be in a store buffer.
  if ((access(block, {.kind = Kind::update, .order = Order::acquire}, "allocate") & kBeingCleared) != 0)
    runtime_.refuse();
  runtime_.wrote(kAllocated);
  say(freed == 0 ? "allocates {}" : "allocates {} again", block->second);
  return block->first;
}

Heap::Blocks::iterator Heap::block_at(Address address) {
  auto next = blocks_.upper_bound(address);
  const bool is_inside =
      next != blocks_.begin() &&
      address - std::prev(next)->first < std::max<std::size_t>(std::prev(next)->second.kind->request.bytes, 1);
  return is_inside ? std::prev(next) : blocks_.end();
}

std::size_t Heap::size_of_block(Address address) {
  const auto block = blocks_.find(address);
  if (block == blocks_.end() && runtime_.shape().is_lock() &&
      runtime_.space().position_of(address).area == AddressSpace::Area::foreign)
    runtime_.break_down("frees memory that the library has allocated for the constructor, which cannot be modelled");
  if (block == blocks_.end()) runtime_.fail("a pointer is freed that no allocation has given", runtime_.site());
  return block->second.kind->request.bytes;
}

void Heap::fail_on(const char* fault, const Block& block, Value life) {
  if (life == kNeverUsed) runtime_.fail("access outside any object", runtime_.site());
  const Site site = free_sites_[(life & ~kBeingCleared) - kFirstFreed];
  if (site.line == 0)
    runtime_.fail(fmt::format("{}: {} was freed by a destructor that the library ran", fault, name_of(block)),
                  runtime_.site());
  runtime_.fail(fmt::format("{}: {} was freed at {}", fault, name_of(block), file_and_line(site)), runtime_.site());
}

void Heap::start_anew(BlockKind& kind) {
  const auto is_initial = [&](const auto& entry) { return entry.second.kind == &kind && entry.second.is_initial; };
  kind.blocks = int(std::ranges::count_if(blocks_, is_initial));
  for (Pool& pool : pools_) {
    const bool may_adopt = kind.blocks > 0 && pool.kind != nullptr && pool.kind->request.bytes == kind.request.bytes;
    if (pool.kind != &kind && !may_adopt) continue;
    if (pool.kind != &kind) pool.kind->blocks = 0;
    pool.kind = nullptr;
    for (std::size_t index = 0; index < pool.adopted; ++index) blocks_.at(pool.blocks[index]).pool = kNoPool;
  }
  runtime_.start_over_if(true);
  __builtin_unreachable();
}

void Heap::free(Address address) {
  if (runtime_.is_constructing()) return;
  const std::size_t bytes = size_of_block(address);
  const auto block = blocks_.find(address);
  if (runtime_.shape().is_lock())
    runtime_.shape().unchecked_faults = "delete for delete[], and the use of an object after its destructor";
  if (!std::exchange(block->second.kind->is_freed, true)) start_anew(*block->second.kind);
  const Value life = access(block, {.kind = Kind::update}, "free");
  say("frees {}", block->second);
  if (life != kAllocated) fail_on("double free", block->second, life);
  const Site site = runtime_.site();
  const auto known = std::ranges::find_if(
      free_sites_, [&](const Site& one) { return one.file == site.file && one.line == site.line; });
  const Value freed = kFirstFreed + Value(known - free_sites_.begin());
  if (known == free_sites_.end()) free_sites_.push_back(site);
  runtime_.wrote(freed | kBeingCleared);
  // Resets the block, so that its old contents neither multiply states nor count as initialised after reuse.
  Address at = address;
  for (LocationId cell; (cell = runtime_.cells().next_in_block(at, address, address + bytes)) != kNowhere;) {
    runtime_.perform({.kind = Kind::store, .location = cell, .order = Order::plain}, {"free clears", runtime_.site()});
    runtime_.wrote_initial_value();
  }
  access(block, {.kind = Kind::update, .order = Order::release, .is_posted = true}, "free");
  runtime_.wrote(freed);
  say("has cleared {}", block->second);
  if (block->second.pool == kNoPool || block->second.index >= kReusableBlocks) return;
  runtime_.wrote(update_pool(block->second.pool, 1).value | Value{1} << block->second.index);
  say("the allocator takes {} back", block->second);
}

void Heap::require_allocated(Address address) {
  const auto block = block_at(address);
  if (block == blocks_.end()) return;
  BlockKind& kind = *block->second.kind;
  if (is_named_after_thread(kind)) return;
  if (!kind.type && ++kind.looks_for_type <= kMostLooksForType) look_for_type(block->first, kind);
  if (!kind.is_freed) return;
  const Value life = access(block, {.kind = Kind::load, .order = Order::plain}, "use");
  say(life == kAllocated ? "uses {}" : "uses {}, which is freed", block->second);
  if (life != kAllocated) fail_on("use after free", block->second, life);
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
      kind.type_name = pointee_name(local.type);
    }
    return false;
  });
  if (!kind.type) return;
  // Kinds of the same type share a pool, so that a node allocated at one line can reuse one from another.
  for (auto& [key, other] : kinds_) {
    const bool is_alike = other.is_users && other.type_name == kind.type_name &&
                          other.request.bytes == kind.request.bytes &&
                          other.request.is_zeroed == kind.request.is_zeroed;
    if (kind.is_users && is_alike && other.type && &other != &kind && other.same_as == nullptr) kind.same_as = &other;
  }
  start_anew(kind);
}

}  // namespace lockcheck::checker
