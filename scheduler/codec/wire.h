// Protobuf's wire format, written straight into a buffer that has room.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>

namespace nrsched::codec {

// Packed floats are copied as they are.
static_assert(std::endian::native == std::endian::little);

class Wire {
 public:
  explicit Wire(char* position) : at_(position) {}

  // Whatever is written during its life is one message, or one packed list.
  class Nested {
   public:
    Nested(Wire& wire, int number) : wire_(wire) {
      wire.Tag(number, kDelimited);
      length_ = wire.at_++;
    }
    Nested(const Nested&) = delete;
    Nested& operator=(const Nested&) = delete;

    // Most messages have a length of one byte. The others move up.
    ~Nested() {
      const auto bytes = static_cast<size_t>(wire_.at_ - length_ - 1);
      if (bytes > kVarintMask) {
        const int more = (std::bit_width(bytes) - 1) / kVarintBits;
        std::memmove(length_ + 1 + more, length_ + 1, bytes);
        wire_.at_ += more;
      }
      Wire(length_).Varint(bytes);
    }

   private:
    Wire& wire_;
    char* length_;
  };

  // An unsigned number, an enumerator or a bool.
  template <class Value>
  void Put(int number, Value value) {
    if (value != Value{}) PutEvenIfZero(number, static_cast<uint64_t>(value));
  }

  void PutEvenIfZero(int number, uint64_t value) {
    Tag(number, kVarint);
    Varint(value);
  }

  // An sint32.
  void PutSigned(int number, int value) { Put(number, value < 0 ? -2 * value - 1 : 2 * value); }

  void PutBytes(int number, const void* data, size_t bytes) {
    if (bytes == 0) return;
    Tag(number, kDelimited);
    Varint(bytes);
    std::memcpy(at_, data, bytes);
    at_ += bytes;
  }

  void Varint(uint64_t value) {
    for (; value > kVarintMask; value >>= kVarintBits) *at_++ = static_cast<char>(value | 0x80);
    *at_++ = static_cast<char>(value);
  }

  char* position() const { return at_; }

 private:
  static constexpr int kVarintBits = 7;
  static constexpr uint64_t kVarintMask = 0x7f;
  enum Type { kVarint = 0, kDelimited = 2 };

  void Tag(int number, Type type) { Varint(static_cast<uint64_t>(number) << 3 | type); }

  char* at_;
};

}  // namespace nrsched::codec
