// The allocator behind malloc and new, for locks and programs alike.
//
// A block's kind is its size and the place that allocates it. Each block has a hidden location that says whether it is
// allocated, or else where it was freed. Once any block of a kind has been freed, each access to a block of that kind
// first loads that location. So a use after free fails, and under c++ a use races with a free that it does not happen
// before.
//
// Under c++, another thread's access loads it even if nothing is freed, and so races with an allocation that does not
// happen before it.
//
// Until a kind of block is freed, each thread takes fresh blocks from a pool of its own. A block is then named by its
// thread, its kind and how many came before it, whatever the schedule. So allocations commute, and symmetry swaps the
// blocks along with their threads. Every kind that is freed is reused, since the code may compare addresses in ways
// that no hook sees.
//
// Each pool of blocks has another hidden location, which says which of them are free. An allocation may reuse a freed
// block, or skip it, which exposes a use of the old pointer. It takes a new block only while at most one is free, so
// states repeat. That still lets any one block stay free for ever.
//
// Which block an allocation gives can matter in only one other way: the code compares the address of a freed block with
// another, as in an ABA bug. So a comparison of two blocks first asks whether either is free. If a run finds that, the
// two kinds are *rivals*, and the search starts again. Rivals share one pool, whatever their sizes and threads. There
// an allocation tries every freed block and a new one, until so many are free that the bound `blocks` cuts it.
//
// A block from a lock's constructor is allocated in the initial state. The pool of its rivals adopts it, if it
// is large enough for them.
#pragma once

#include <deque>
#include <lockcheck/checker/front/runtime/runtime.hpp>

namespace lockcheck::checker {

class Heap {
 public:
  /// A block must be freed in the way that it was allocated.
  enum class Family : std::uint8_t { c, object, array, pages, any };

  struct Request {
    std::size_t bytes;
    std::size_t alignment;
    bool is_zeroed;
    Address caller;
    Family family = Family::c;

    auto operator<=>(const Request&) const = default;
  };

  explicit Heap(Runtime& runtime) : runtime_(runtime) {}

  /// Before a lock's constructor is run again.
  void clear();

  /// Makes a block of the memory in which the lock is about to be constructed, so that it can be freed.
  void add_lock(Address start, std::size_t bytes);

  // For the running thread, or the constructor.

  Address allocate(const Request& request);
  /// `bytes` is the size that the code takes the block to have, if it says so.
  void free(Address address, Family family, std::optional<std::size_t> bytes = {});
  [[nodiscard]] bool is_block(Address start) const { return blocks_.contains(start); }
  /// The size that was asked for.
  [[nodiscard]] std::size_t size_of_block(Address address);
  /// Fails if the bytes lie in a block that is freed, or past what was asked for.
  void require_allocated(Address address, std::size_t bytes);

  /// Whether the address lies in a block of a kind that some run frees.
  [[nodiscard]] bool may_be_freed(Address address);

  /// The code compares these two words.
  void watch_comparison(Value one, Value other);
  /// The two halves of that, for a comparison that is itself a step.
  bool is_freed(Value word);
  void note_stale_comparison(Value freed, Value other);

  /// A real run has stopped at Runtime::ask_to_learn.
  void learn(int lesson);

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
    std::vector<BlockKind*> rivals{};  ///< with itself, and in the same order for each; empty if it has none
  };

  struct Block {
    BlockKind* kind;
    std::size_t bytes;        ///< enough for each rival
    int number;               ///< among those of its kind, from 1
    std::size_t pool;         ///< kNoPool until a pool adopts it
    std::size_t index;        ///< there
    bool is_initial = false;  ///< the constructor has allocated it
  };

  struct Pool {
    BlockKind* kind;  ///< of rivals, the first
    int thread;       ///< -1 if all share it
    std::vector<Address> blocks{};
    std::size_t adopted = 0;  ///< so many of the first are the constructor's
  };

  static constexpr std::size_t kNoPool = SIZE_MAX;

  using Blocks = std::map<Address, Block>;

  Blocks::iterator block_at(Address address);
  BlockKind& kind_for(const Request& request);
  std::size_t pool_for(BlockKind& kind);
  [[nodiscard]] static Request room_for(const BlockKind& kind);
  [[nodiscard]] bool may_become_rivals(Value one, Value other);
  [[nodiscard]] static const Request& request_of(const Block& block, Value life);
  void adopt_initial_blocks(std::size_t pool);
  [[nodiscard]] bool is_named_after_thread(const BlockKind& kind) const;
  Address take_space(const Request& request, int owner);
  Reply update_pool(std::size_t pool, int alternatives);
  void add_block(std::size_t pool, BlockKind& kind);
  [[nodiscard]] static std::string name_of(const Block& block);
  Value access(Blocks::iterator block, Action action, const char* verb);
  void look_for_type(Address start, BlockKind& kind);
  void drop_pools(BlockKind& kind);
  [[noreturn]] void start_anew(BlockKind& kind);
  [[noreturn]] void fail_on(const char* fault, const Block& block, Value life);
  void say(const char* format, const Block& block);

  Runtime& runtime_;
  std::map<std::tuple<Request, std::string_view, int>, BlockKind> kinds_;  ///< also by the user's file and line
  std::deque<Pool> pools_;
  Blocks blocks_;
  std::vector<Site> free_sites_;
  std::vector<std::pair<BlockKind*, BlockKind*>> lessons_;
};

}  // namespace lockcheck::checker
