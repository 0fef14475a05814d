#pragma once

#include <unistd.h>

#include <cerrno>
#include <string_view>
#include <system_error>

namespace defeature::io {

[[noreturn]] inline void throw_errno() { throw std::system_error(errno, std::generic_category()); }

/// Owns an open file. Failures throw std::system_error.
class Descriptor {
 public:
  /// Takes the result of a call such as `open`.
  explicit Descriptor(int number) : number_(number) {
    if (number < 0) throw_errno();
  }
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() { close(number_); }

  int number() const { return number_; }

  void write(std::string_view bytes) const {
    while (!bytes.empty()) {
      const ssize_t count = ::write(number_, bytes.data(), bytes.size());
      if (count < 0 && errno != EINTR) throw_errno();
      if (count > 0) bytes.remove_prefix(static_cast<std::size_t>(count));
    }
  }

 private:
  int number_;
};

}  // namespace defeature::io
