// The allocator behind malloc and new, for locks and programs alike.
//
// A block's kind is its size and the place that allocates it. Each block has a hidden location that says whether it is
// allocated, or else where it was freed. Once any block of a kind has been freed, each access to a block of that kind
// first loads that location. So a use after free fails, and under c++ a use races with a free that it does not happen
// before.
//
// Each pool of blocks has another hidden location, which says which of them are free. An allocation may reuse a freed
// block, which exposes ABA, or skip it, which exposes a use of the old pointer. It takes a new block only while at most
// one is free. A pool thus has at most one block more than are ever allocated at once, and states repeat.
//
// A block from a lock's constructor is allocated in the initial state. If threads free it, a pool of its size adopts
// it.
#pragma once

#include <deque>
#include <lockcheck/checker/front/runtime/runtime.hpp>

namespace lockcheck::checker {

class Heap {
 public:
  struct Request {
    std::size_t bytes;
    std::size_t alignment;
    bool is_zeroed;
    Address caller;

    auto operator<=>(const Request&) const = default;
  };

  explicit Heap(Runtime& runtime) : runtime_(runtime) {}

  /// Before a lock's constructor is run again.
  void clear();

  // For the running thread, or the constructor.

  Address allocate(const Request& request);
  void free(Address address);
  [[nodiscard]] std::size_t size_of_block(Address address);
  /// Fails if the address lies in a block that is freed.
  void require_allocated(Address address);

 private:
  struct BlockKind {
    Request request;
    Site site;
    bool is_users;  ///< the user's own code asks for it, and not a container
    bool is_freed = false;
    std::optional<Dwarf_Die> type{};
    std::string type_name = "block";
    int looks_for_type = 0;
    int blocks = 0;
    BlockKind* same_as = nullptr;
  };

  struct Block {
    BlockKind* kind;
    int number;               ///< among those of its kind, from 1
    std::size_t pool;         ///< kNoPool until a pool adopts it
    std::size_t index;        ///< there
    bool is_initial = false;  ///< the constructor has allocated it
  };

  struct Pool {
    BlockKind* kind;
    int thread;  ///< -1 if all share it
    std::vector<Address> blocks{};
    std::size_t adopted = 0;  ///< so many of the first are the constructor's
  };

  static constexpr std::size_t kNoPool = SIZE_MAX;

  using Blocks = std::map<Address, Block>;

  Blocks::iterator block_at(Address address);
  BlockKind& kind_for(const Request& request);
  std::size_t pool_for(const Request& request);
  void adopt_initial_blocks(std::size_t pool);
  [[nodiscard]] bool is_named_after_thread(const BlockKind& kind) const;
  Address take_space(const Request& request, int owner);
  Reply update_pool(std::size_t pool, int alternatives);
  void add_block(std::size_t pool);
  [[nodiscard]] static std::string name_of(const Block& block);
  Value access(Blocks::iterator block, Action action, const char* verb);
  void look_for_type(Address start, BlockKind& kind);
  [[noreturn]] void start_anew(BlockKind& kind);
  [[noreturn]] void fail_on(const char* fault, const Block& block, Value life);
  void say(const char* format, const Block& block);

  Runtime& runtime_;
  std::map<std::tuple<Request, std::string_view, int>, BlockKind> kinds_;  ///< also by the user's file and line
  std::deque<Pool> pools_;
  Blocks blocks_;
  std::vector<Site> free_sites_;
};

}  // namespace lockcheck::checker
