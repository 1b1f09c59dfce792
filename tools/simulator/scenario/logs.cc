#include "tools/simulator/scenario/logs.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <memory>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "tools/csv/spelling.h"
#include "tools/simulator/radio/csi_search.h"
#include "tools/simulator/radio/noise.h"
#include "tools/simulator/scenario/log_file.h"

namespace nrsched::sim {
namespace {

constexpr int kMaxLogFiles = 4096;
constexpr int kMaxRowFilters = 16;
constexpr double kMostRepeatedPacketsPerSecond = 1e6;

// As v1::ChannelQuantity, from 1.
std::vector<LogQuantity> ChannelQuantities() {
  return {{{"snr", "sinr", "snr_db", "sinr_db", "ss_sinr", "ss_sinr_db"}, -50, 70},
          {{"cqi", "wideband_cqi", "cqi_index"}, 0, 15},
          {{"rsrp", "rsrp_dbm", "ss_rsrp", "ss_rsrp_dbm"}, -160, -20}};
}

// The last is Wireshark's.
LogQuantity PacketSizes() {
  return {{"bytes", "size", "length", "len", "size_bytes", "length_bytes", "packet_bytes",
           "packet_size", "packet_size_bytes", "packet_length", "frame.len"},
          1,
          1e9,
          true};
}

void TurnIntoSnrs(v1::ChannelQuantity quantity, const v1::ChannelLog& channel, int numerology,
                  std::vector<double>& values) {
  if (quantity == v1::CHANNEL_QUANTITY_RSRP) {
    for (double& value : values) value -= NoiseDbm(numerology, 1) + kUeNoiseFigureDb;
  } else if (quantity == v1::CHANNEL_QUANTITY_CQI) {
    const auto snrs_db =
        SnrsDbOfCqis(static_cast<phy::CqiTable>(std::max(channel.cqi_table(), 1U) - 1));
    for (double& value : values) {
      const int below = std::min(static_cast<int>(value), phy::kNumCqiIndices - 2);
      value = std::lerp(snrs_db[below], snrs_db[below + 1], value - below);
    }
  }
}

// Gives each UE its part of a log. Those that read a file alike share it.
class LogPlanner {
 public:
  void PlanChannel(const CellPlan& cell, PlannedUe& ue) {
    const v1::ChannelLog& channel = ue.group->channel_log();
    const Fields f = GroupOf(ue).In("channel_log").In("log");
    auto& known = channels_[absl::StrCat(channel.quantity(), " ", channel.cqi_table(), " ",
                                         cell.numerology, KeyOf(channel.log(), ue))];
    if (known.log == nullptr) {
      std::vector<LogQuantity> quantities = ChannelQuantities();
      if (channel.quantity() != v1::CHANNEL_QUANTITY_UNSPECIFIED) {
        quantities = {quantities[channel.quantity() - 1]};
      }
      LogRows rows;
      if (!Read(channel.log(), quantities, ue, f, rows)) return;
      const auto quantity =
          static_cast<v1::ChannelQuantity>(std::max<size_t>(channel.quantity(), rows.quantity + 1));
      TurnIntoSnrs(quantity, channel, cell.numerology, rows.values);
      known = {std::make_shared<LevelLog>(std::move(rows.seconds), std::move(rows.values),
                                          rows.length_s),
               rows.span_s};
    }
    ue.snr_log = {known.log, StartOf(channel.log(), known.span_s, ue, f), SpeedOf(channel.log())};
  }

  void PlanPackets(const CellPlan& cell, const PlannedUe& ue, const v1::Flow::Packets& packets,
                   const Fields& given, FlowParameters& flow) {
    const Fields f = given.In("log");
    auto& known = packets_[KeyOf(packets.log(), ue)];
    if (known.log == nullptr) {
      LogRows rows;
      if (!Read(packets.log(), {PacketSizes()}, ue, f, rows)) return;
      known = {
          std::make_shared<PacketLog>(PacketLog{
              std::move(rows.seconds), {rows.values.begin(), rows.values.end()}, rows.length_s}),
          rows.span_s};
    }
    const double speed = SpeedOf(packets.log());
    const double rate =
        static_cast<double>(known.log->seconds.size()) / known.log->length_s * speed;
    if (packets.repeats()) {
      given.Require(known.span_s > 0, "repeats",
                    " is true; allowed only for a log whose rows have more than one time");
      given.Require(rate <= kMostRepeatedPacketsPerSecond, "repeats",
                    absl::StrCat(" is true, which makes ", rate,
                                 " packets a second; allowed: up to 1000000"));
    }
    flow.replay = PacketReplay(known.log, StartOf(packets.log(), known.span_s, ue, f),
                               1000 / (cell.slot_ms() * speed), packets.repeats());
  }

  Fields GroupOf(const PlannedUe& ue) {
    return Fields("", status_).In("ue_groups", ue.group_index);
  }
  const absl::Status& status() const { return status_; }

 private:
  template <typename Log>
  struct Known {
    std::shared_ptr<const Log> log;
    double span_s = 0;
  };

  static double SpeedOf(const v1::Log& log) { return log.has_speed() ? log.speed() : 1; }
  static int FileOf(const v1::Log& log, const PlannedUe& ue) { return ue.place % log.files_size(); }

  static std::string KeyOf(const v1::Log& log, const PlannedUe& ue) {
    v1::Log key;
    key.add_files(log.files(FileOf(log, ue)));
    key.set_time_column(log.time_column());
    key.set_value_column(log.value_column());
    key.set_time_unit(log.time_unit());
    key.set_date_order(log.date_order());
    *key.mutable_only_rows() = log.only_rows();
    return " " + key.ShortDebugString();
  }

  static double StartOf(const v1::Log& log, double span_s, const PlannedUe& ue, const Fields& f) {
    for (int i = 0; i < log.start_s_size(); ++i) {
      f.Range(absl::StrCat("start_s[", i, "]"), log.start_s(i), 0,
              std::max<double>(span_s, static_cast<float>(span_s)),
              absl::StrCat(", the span of ", log.files(FileOf(log, ue))));
    }
    return ValueOfUe(log.start_s(), ue, 0);
  }

  static bool Read(const v1::Log& log, const std::vector<LogQuantity>& quantities,
                   const PlannedUe& ue, const Fields& f, LogRows& rows) {
    absl::StatusOr<LogRows> read = ReadLogFile(log.files(FileOf(log, ue)), log, quantities);
    f.Require(read.ok(), absl::StrCat("files[", FileOf(log, ue), "]: "), read.status().message());
    if (!read.ok()) return false;
    rows = *std::move(read);
    return true;
  }

  absl::Status status_;
  std::map<std::string, Known<LevelLog>> channels_;
  std::map<std::string, Known<PacketLog>> packets_;
};

void CheckColumnName(const std::string& name, const char* field, const Fields& f) {
  f.Require(!csv::Letters(name).empty(), field,
            absl::StrCat(" is ", csv::Quoted(name), "; allowed: a name with a letter or a digit"));
}

}  // namespace

void CheckLog(const v1::Log& log, const Fields& f) {
  f.Require(!log.files().empty() && log.files_size() <= kMaxLogFiles, "files",
            absl::StrCat(" has ", log.files_size(), " values; allowed: 1 to ", kMaxLogFiles));
  for (int i = 0; i < log.files_size(); ++i) {
    f.Require(!log.files(i).empty(), absl::StrCat("files[", i, "]"),
              " is empty; allowed: the path of a CSV file");
  }
  if (!log.time_column().empty()) CheckColumnName(log.time_column(), "time_column", f);
  if (!log.value_column().empty()) CheckColumnName(log.value_column(), "value_column", f);
  f.Enum("time_unit", log.time_unit(), v1::TimeUnit_MAX);
  f.Enum("date_order", log.date_order(), v1::DateOrder_MAX);
  f.Require(
      log.only_rows_size() <= kMaxRowFilters, "only_rows",
      absl::StrCat(" has ", log.only_rows_size(), " values; allowed: up to ", kMaxRowFilters));
  for (int i = 0; i < log.only_rows_size(); ++i) {
    CheckColumnName(log.only_rows(i).column(), "column", f.In("only_rows", i));
  }
  f.Ends("start_s", log.start_s(), 0, 1e8);
  f.RangeIf(log.has_speed(), "speed", log.speed(), 0.001, 10000);
}

void CheckChannelLog(const v1::ChannelLog& channel, const Fields& f) {
  CheckLog(channel.log(), f.In("log"));
  f.Enum("quantity", channel.quantity(), v1::ChannelQuantity_MAX);
  f.Require(channel.log().value_column().empty() ||
                channel.quantity() != v1::CHANNEL_QUANTITY_UNSPECIFIED,
            "quantity", " is absent; a log with a value_column needs it");
  f.RangeIf(channel.has_cqi_table(), "cqi_table", channel.cqi_table(), 1, phy::kNumCqiTables);
  f.Require(!channel.has_cqi_table() || channel.quantity() == v1::CHANNEL_QUANTITY_CQI, "cqi_table",
            absl::StrCat(" is ", channel.cqi_table(), "; allowed only with CHANNEL_QUANTITY_CQI"));
  f.Range("dl_offset_db", channel.dl_offset_db(), -60, 60);
  f.Range("ul_offset_db", channel.ul_offset_db(), -60, 60);
  f.RangeIf(channel.has_ul_power_limit_prbs(), "ul_power_limit_prbs", channel.ul_power_limit_prbs(),
            1, 275);
}

absl::Status PlanLogs(Plan& plan) {
  LogPlanner planner;
  for (PlannedUe& ue : plan.ues) {
    const CellPlan& cell = plan.cells[ue.cell];
    if (ue.group->has_channel_log()) planner.PlanChannel(cell, ue);
    for (const bool downlink : {true, false}) {
      const auto& flows = downlink ? ue.group->downlink() : ue.group->uplink();
      for (int i = 0; i < flows.size() && planner.status().ok(); ++i) {
        if (!flows[i].has_packets()) continue;
        planner.PlanPackets(
            cell, ue, flows[i].packets(),
            planner.GroupOf(ue).In(downlink ? "downlink" : "uplink", i).In("packets"),
            (downlink ? ue.downlink : ue.uplink)[i]);
      }
    }
    if (!planner.status().ok()) break;
  }
  return planner.status();
}

void ForEachLogFile(v1::Scenario& scenario, const std::function<void(std::string& path)>& visit) {
  const auto visit_log = [&](auto& owner) {
    if (!owner.has_log()) return;
    for (std::string& path : *owner.mutable_log()->mutable_files()) visit(path);
  };
  for (v1::UeGroup& group : *scenario.mutable_ue_groups()) {
    if (group.has_channel_log()) visit_log(*group.mutable_channel_log());
    for (auto* flows : {group.mutable_downlink(), group.mutable_uplink()}) {
      for (v1::Flow& flow : *flows) {
        if (flow.has_packets()) visit_log(*flow.mutable_packets());
      }
    }
  }
}

}  // namespace nrsched::sim
