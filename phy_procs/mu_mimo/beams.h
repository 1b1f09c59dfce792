// What the scheduler knows of a UE's channel in one direction: in each subband, some unit-norm
// columns over the gNB's ports, each with a gain. The gain is the linear SINR that the column would
// have alone, with all the power. In the downlink a column is the precoder that serves its layer
// best; in the uplink it is how the layer arrives. Rank r uses the first r columns.
//
//   std::vector<float> storage(Beams::FloatsFor(shape));  // When the UE is added.
//   const Beams beams(shape, storage);
//   WriteBeams(precoder, rank, gains, subband, beams);    // Or ComputeEigenBeams.
//
// Nothing in this folder allocates, locks or calls the system, and every target with fused
// multiply-add computes the same bits.
#pragma once

#include <complex>
#include <cstddef>
#include <cstdint>
#include <span>

namespace nrsched::phy {

inline constexpr int kMaxBeamPorts = 64;
inline constexpr int kMaxBeamColumns = 8;
inline constexpr int kMaxBeamSubbands = 19;
inline constexpr float kMaxBeamGain = 1e9F;

struct BeamShape {
  int ports = 0;    // 1 to 64.
  int columns = 0;  // 1 to 8.
  // 1 to 19, of a grid common to the cell. A single one stands for every subband of the grid.
  int subbands = 0;
};

struct SubbandRange {
  int first = 0;
  int count = 1;
};

// A view of floats that the caller owns. Like a span, it is cheap to copy and a const one can be
// written through. Storage that is all zero, or holds anything else that these functions did not
// write, is safe for every kernel. Storage aligned to 64 bytes is faster.
class Beams {
 public:
  // A multiple of 16, so that views side by side stay aligned; 0 if the shape is not allowed.
  static constexpr size_t FloatsFor(BeamShape shape) {
    if (shape.ports < 1 || shape.ports > kMaxBeamPorts || shape.columns < 1 ||
        shape.columns > kMaxBeamColumns || shape.subbands < 1 ||
        shape.subbands > kMaxBeamSubbands) {
      return 0;
    }
    const int columns = shape.subbands * shape.columns;
    return columns * 2 * Padded(shape.ports) + Padded(columns);
  }

  // Has no ports, columns or subbands, and every function refuses it.
  constexpr Beams() = default;
  // Leaves the floats as they are. Gives the empty view if the shape is not allowed or they are too
  // few. One storage may take another shape, such as a wideband one, if it is then written anew.
  constexpr Beams(BeamShape shape, std::span<float> storage) {
    if (FloatsFor(shape) == 0 || storage.size() < FloatsFor(shape)) return;
    data_ = storage.data();
    ports_ = static_cast<uint8_t>(shape.ports);
    columns_ = static_cast<uint8_t>(shape.columns);
    subbands_ = static_cast<uint8_t>(shape.subbands);
  }

  constexpr int ports() const { return ports_; }
  constexpr int columns() const { return columns_; }
  constexpr int subbands() const { return subbands_; }

  // Whether the range is not empty and there are beams for all of it.
  constexpr bool Covers(SubbandRange range) const {
    const int end = subbands_ == 1 ? kMaxBeamSubbands : subbands_;
    return range.first >= 0 && range.count >= 1 && range.count <= end - range.first;
  }
  constexpr bool Has(int subband, int column) const {
    return Covers({subband, 1}) && column >= 0 && column < columns_;
  }

  // 0 for a column that is not there.
  float gain(int subband, int column) const {
    return Has(subband, column) ? Bounded(*GainAt(subband, column)) : 0;
  }
  // A gain that is negative or not finite becomes 0, and none exceeds kMaxBeamGain.
  void set_gain(int subband, int column, float gain) const {
    if (Has(subband, column)) *GainAt(subband, column) = Bounded(gain);
  }

  // For the kernels: a column that is there, as plane() real parts and then as many imaginary ones.
  // Those beyond the ports are 0.
  constexpr int plane() const { return Padded(ports_); }
  float* planes(int subband, int column) const {
    return data_ + Index(subband, column) * 2 * plane();
  }

 private:
  static constexpr int Padded(int count) { return (count + 15) & ~15; }
  static constexpr float Bounded(float gain) {
    if (gain > kMaxBeamGain) return gain * 0 == 0 ? kMaxBeamGain : 0;
    return gain > 0 ? gain : 0;
  }
  constexpr int Index(int subband, int column) const {
    return (subbands_ == 1 ? 0 : subband * columns_) + column;
  }
  float* GainAt(int subband, int column) const {
    return data_ + subbands_ * columns_ * 2 * plane() + Index(subband, column);
  }

  float* data_ = nullptr;
  uint8_t ports_ = 0;
  uint8_t columns_ = 0;
  uint8_t subbands_ = 0;
};

// These four return false, and write nothing, if the beams lack the subband or a column, or if a
// span is too short. A matrix is by port, then layer.

// Stores a column scaled to unit norm. One that is zero or not finite, or whose squared norm is
// outside 1e-30 to 1e30, becomes a safe one: port `column` modulo the ports alone, with gain 0.
bool WriteBeam(std::span<const std::complex<float>> values, float gain, int subband, int column,
               const Beams& beams);
// Likewise the first `layers` columns, with a gain for each. The other columns become safe ones.
bool WriteBeams(std::span<const std::complex<float>> matrix, int layers,
                std::span<const float> gains, int subband, const Beams& beams);

// The columns as they are stored.
bool ReadBeam(const Beams& beams, int subband, int column, std::span<std::complex<float>> values);
bool ReadBeams(const Beams& beams, int subband, int layers, std::span<std::complex<float>> matrix);

}  // namespace nrsched::phy
