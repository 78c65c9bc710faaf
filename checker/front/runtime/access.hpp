// One access by ordinary code to one cell. Operations (classes/operations.hpp) work on values of up to 8 bytes, so this
// class picks the right half of a 16-byte cell for them. It also notices reads of uninitialised bytes.
#pragma once

#include <lockcheck/checker/front/classes/operations.hpp>
#include <lockcheck/checker/front/runtime/runtime.hpp>

namespace lockcheck::checker {

class Access final : private Stepper {
 public:
  Access(Runtime& runtime, Address address, Cells::Piece piece);
  Access(Runtime& runtime, Address address, int bytes, Cells::Use use = Cells::Use::atomic)
      : Access(runtime, address, runtime.piece(address, bytes, use)) {}
  Access(const Access&) = delete;
  Access& operator=(const Access&) = delete;
  ~Access() override = default;

  Wide load(Order order);
  void store(Wide bytes, Order order);
  /// A read-modify-write is these two, with no other step between them.
  Wide begin_modify(const char* verb, Order order);
  void end_modify(Wide bytes) { operations_.write(whole_, value_to_write(bytes)); }
  bool compare_exchange(Wide& expected, Wide desired, bool weak, Order success, Order failure);

  /// For gates, sleeps and barriers.
  Operations* operator->() { return &operations_; }
  [[nodiscard]] Site site() const { return site_; }

 private:
  [[nodiscard]] bool is_wide() const { return piece_.bytes == sizeof(Wide); }
  [[nodiscard]] bool is_in_wide_cell() const;
  [[nodiscard]] Wide bytes_of(Value value) const { return is_wide() ? runtime_.cells().bytes_of(value) : value; }
  Value value_of(Wide bytes);
  Value value_to_write(Wide bytes);

  Reply perform(const Action& action, const Origin& origin) override;
  void wrote(Value value) override;
  void remark(const char* text, bool spurious) override { runtime_.remark(text, spurious); }
  [[noreturn]] void refuse() override { runtime_.refuse(); }
  [[noreturn]] void fail(const std::string& message, Site site) override { runtime_.fail(message, site); }
  void warn(const char* message, Site site) override { runtime_.warn(message, site); }

  Runtime& runtime_;
  Address address_;
  Cells::Piece piece_;
  Site site_;
  Operations operations_;
  Value whole_ = 0;
  Wide wide_cell_ = 0;  ///< as it was read
  Content beside_;      ///< says which bits of the rest of the cell are unset
  bool writes_ended_address_ = false;
  bool only_stores_ = false;
};

}  // namespace lockcheck::checker
