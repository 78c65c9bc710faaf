// Divides raw memory into cells, by the sizes of the accesses that the code makes. Each cell becomes one location.
#pragma once

#include <boost/icl/interval_set.hpp>
#include <lockcheck/checker/front/runtime/hidden_keys.hpp>
#include <lockcheck/checker/front/runtime/names.hpp>
#include <lockcheck/checker/front/runtime/private_globals.hpp>
#include <lockcheck/checker/front/runtime/shadow.hpp>
#include <lockcheck/checker/terms/subject.hpp>

namespace lockcheck::checker {

/// The bytes of an atomic operation, zero-extended.
__extension__ using Wide = unsigned __int128;
inline constexpr int kValueBytes = sizeof(Value);
/// The word of a gate that a program has destroyed. It has no owner.
inline constexpr std::uint32_t kDestroyedGate = 0xFFFF'FF00;

/// An atomic access is always within one cell; a plain access may span several. A thread's stack and thread_locals have
/// cells only for atomics, and where another thread has reached into them. When an access does not fit the cells, they
/// are redrawn and the run is abandoned, since all earlier answers are then invalid.
///
/// A location's Value is the Shadow's number for its content. In a cell of 16 bytes, the content's `bytes` are a number
/// in a further table.
class Cells {
 public:
  enum class Use : std::uint8_t { plain, atomic, mutex, semaphore, read_write_lock, condition, several };

  /// The part of an access that falls in one cell, or in none.
  struct Piece {
    LocationId location;  ///< kNowhere for memory that is simply part of the thread's local state
    int bytes;
    int first_byte = 0;  ///< within the cell
    bool is_part = false;
  };

  /// `give_up` does not return.
  Cells(const AddressSpace& space, Names& names, Shape& shape, std::function<void()> give_up)
      : space_(space), names_(names), shape_(shape), give_up_(std::move(give_up)) {}

  /// The first piece of the access. Unless the use is plain, that is all of it.
  Piece piece(int thread, Address address, std::size_t bytes, Use use);

  /// Whether any of these bytes is in a cell.
  [[nodiscard]] bool overlaps(Address address, std::size_t bytes) const;
  /// Standing::live_cells, of the stack that ends at `top`.
  [[nodiscard]] std::uint64_t live_cells(Address top, const std::function<bool(Address, int bytes)>& is_live) const;

  Value number_of(Wide bytes);
  [[nodiscard]] Wide bytes_of(Value number) const { return wide_values_[number]; }
  [[nodiscard]] Shadow& shadow() { return shadow_; }
  [[nodiscard]] PrivateGlobals& private_globals() { return private_globals_; }
  /// The thread has stopped at this pause. Returns whether some globals have become private.
  [[nodiscard]] bool watch_for_private_loop(int thread, const Pause& pause);
  /// Whether the value is the initial one, and the constructor computed that from uninitialised memory.
  [[nodiscard]] bool is_doubtful(LocationId location, Value value) const {
    return declared_[location].is_doubtful && value == shape_.locations[location].initial;
  }

  void note_written(LocationId location, Value value) { names_.note_value(declared_[location].type, value); }
  /// Forgets the locations, but keeps the boundaries of the cells.
  void renumber();
  /// Adds the location of the shared clock, which has no cell.
  LocationId add_clock(Value initial);
  /// A location with no cell, in which a stand-in keeps its own state. `make` is called on the first use of the key.
  LocationId hidden(Address key, const std::function<Location()>& make);
  /// Returns the address and the size of the first cell that overlaps [at, end), or a size of 0. If that range later
  /// gets another cell, the subject becomes stale.
  std::pair<Address, int> next_cell(Address at, Address end);
  /// The location of the cell that starts here. kNowhere for a condition, which has no value.
  LocationId location_at(Address cell);
  /// The range is a large table that has been filled. Words of it that nothing reads need no cells.
  void note_table(Address start, Address end) { tables_.add(Ranges::interval_type::right_open(start, end)); }
  /// Whether a store of these bytes can be left out: they lie in a large object, in no cell, and are there already.
  bool is_needless_store(Address address, std::string_view bytes);
  /// Gives a cell to plain memory of a thread's own that has none.
  [[noreturn]] void share(Address address, int bytes) { replace(address, {bytes, Use::plain}); }

 private:
  struct Cell {
    int bytes;
    Use use;
    bool stays_whole = false;  ///< it has been merged once; splitting it again could repeat for ever
    LocationId location = kNowhere;
  };
  struct Declared {
    std::optional<Dwarf_Die> type;
    bool is_doubtful = false;
    std::optional<Names::Packing> packing{};
    Address plain_global = 0;
  };
  using Map = std::map<Address, Cell>;
  using Ranges = boost::icl::interval_set<Address>;

  [[nodiscard]] Map::iterator first_overlap(Address address, std::size_t bytes);
  [[noreturn]] void start_over();
  Map::iterator add(Address address, Cell cell);
  void add_more_of_table(Address address, int bytes);
  [[noreturn]] void replace(Address address, Cell cell);
  Piece whole_access(Address address, int bytes, Use use);
  Piece plain_piece(int thread, Address address, std::size_t bytes);
  Piece piece_of(Map::iterator cell, Address address, int bytes);
  void declare(Address address, Cell& cell);
  void set_initial_value(Address address, Location& location, Declared& declared);
  [[nodiscard]] std::string text_of(LocationId location, Use use, Value number) const;

  const AddressSpace& space_;
  Names& names_;
  Shape& shape_;
  std::function<void()> give_up_;
  Map cells_;
  std::map<Address, LocationId> hidden_;
  Ranges closed_;  ///< see next_cell
  Ranges tables_;
  std::vector<Declared> declared_;  ///< by location
  std::set<std::string> location_names_;
  Shadow shadow_;
  PrivateGlobals private_globals_;
  std::vector<Wide> wide_values_;
  std::map<Wide, Value> wide_numbers_;
};

}  // namespace lockcheck::checker
