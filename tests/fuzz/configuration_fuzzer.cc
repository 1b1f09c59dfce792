// Cells and UEs with any settings. Those that the scheduler accepts are then run with data both
// ways.
#include <cstdint>
#include <memory>
#include <vector>

#include "bench/scripted_ues.h"
#include "tests/fuzz/records.h"

namespace nrsched::fuzz {
namespace {

constexpr int kBusySlots = 60;

void RunBusy(const Records& records, tools::Driver& driver) {
  struct BusyCell {
    CellId id;
    Slot slot;
    bench::ScriptedUes ues;
  };
  const auto script = [](Rnti rnti) {
    return bench::UeScript{.rank = 1 + static_cast<int>(rnti) % 2,
                           .nack_rate = 0.3,
                           .crc_error_rate = 0.3,
                           .ul_buffer_bytes = 5000,
                           .ul_snr_db = static_cast<float>(static_cast<int>(rnti) % 3 * 12 - 8)};
  };
  std::vector<BusyCell> cells;
  for (const v1::CellConfig& cell : records.front().header().config().cells()) {
    cells.push_back({static_cast<CellId>(cell.cell_id()), *driver.SlotOf(cell.cell_id(), {}),
                     bench::ScriptedUes(2, script)});
  }
  Scheduler& scheduler = driver.scheduler();
  for (int i = 0; i < kBusySlots; ++i) {
    for (const v1::TraceRecord& record : records) {
      if (record.has_add_ue())
        (void)scheduler.Push(
            DlBufferIndication{static_cast<Rnti>(record.add_ue().rnti()), 4, 9000});
    }
    for (BusyCell& cell : cells) {
      for (const bench::AnyIndication& indication : cell.ues.Due())
        (void)bench::Push(scheduler, indication);
      const SlotDecision& decision = scheduler.Schedule(cell.id, cell.slot);
      CheckEncoding(decision);
      cell.ues.Answer(decision);
      cell.slot = cell.slot + 1;
    }
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const Records records = ParseRecords({data, size});
  std::optional<tools::Driver> driver = StartScheduler(records);
  if (!driver) return 0;
  bool has_ues = false;
  for (const v1::TraceRecord& record : std::span(records).subspan(1))
    has_ues |= driver->Apply(record).ok() && record.has_add_ue();
  if (has_ues) RunBusy(records, *driver);
  return 0;
}

extern "C" size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t room, unsigned seed) {
  return MutateRecords({data, room}, size, seed, 1, [](const v1::TraceRecord&) { return true; });
}

}  // namespace nrsched::fuzz
