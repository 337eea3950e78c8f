// Measures saturated 802.11ax downlinks in ns-3 3.37, by ns-3's own rules. The `mbps` of the sets
// in compare.py's SETS are from this program. That script measures anew with wlan.cc.
// Input, a line a cell: x y station_x station_y channel. Output, a line a cell: Mbit/s of payload.
#include <ns3/applications-module.h>
#include <ns3/core-module.h>
#include <ns3/internet-module.h>
#include <ns3/mobility-module.h>
#include <ns3/wifi-module.h>

#include <iostream>
#include <map>
#include <vector>

using namespace ns3;

namespace {

constexpr int kBytes = 1472, kPort = 9;
constexpr double kWarmUp = 1, kMeasured = 4;

struct Cell {
  Vector at, station;
  int channel;
  Ptr<UdpServer> sink;
  uint64_t early = 0;
};

Ptr<Node> NodeAt(const Vector& place) {
  auto node = CreateObject<Node>();
  auto mobility = CreateObject<ConstantPositionMobilityModel>();
  mobility->SetPosition(place);
  node->AggregateObject(mobility);
  return node;
}

NetDeviceContainer Associate(const NodeContainer& ends, Ptr<YansWifiChannel> air, size_t number) {
  WifiHelper wifi;
  wifi.SetStandard(WIFI_STANDARD_80211ax);
  wifi.ConfigHeOptions("GuardInterval", TimeValue(NanoSeconds(800)));
  wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager", "DataMode", StringValue("HeMcs7"),
                               "ControlMode", StringValue("OfdmRate24Mbps"));
  YansWifiPhyHelper phy;
  phy.Set("ChannelSettings", StringValue("{36, 20, BAND_5GHZ, 0}"));
  phy.SetFrameCaptureModel("ns3::SimpleFrameCaptureModel", "Margin", DoubleValue(10));
  phy.SetChannel(air);
  SsidValue name(Ssid("net" + std::to_string(number)));
  WifiMacHelper access, station;
  access.SetType("ns3::ApWifiMac", "Ssid", name);
  // A starved station must not give up on its access point.
  station.SetType("ns3::StaWifiMac", "Ssid", name, "MaxMissedBeacons", UintegerValue(1000));
  auto first = wifi.Install(phy, access, ends.Get(0));
  return NetDeviceContainer(first, wifi.Install(phy, station, ends.Get(1)));
}

// Offers 90 Mbit/s, which is more than MCS 7 carries.
Ptr<UdpServer> Flood(const NodeContainer& ends, Ipv4Address to) {
  UdpClientHelper source(to, kPort);
  source.SetAttribute("PacketSize", UintegerValue(kBytes));
  source.SetAttribute("Interval", TimeValue(MicroSeconds(130)));
  source.SetAttribute("MaxPackets", UintegerValue(UINT32_MAX));
  source.Install(ends.Get(0)).Start(Seconds(0.6));
  return DynamicCast<UdpServer>(UdpServerHelper(kPort).Install(ends.Get(1)).Get(0));
}

}  // namespace

int main() {
  std::vector<Cell> cells;
  for (Cell c; std::cin >> c.at.x >> c.at.y >> c.station.x >> c.station.y >> c.channel;)
    cells.push_back(c);

  // One object for each channel, so that none overlap. Its default loss is 46.6777 + 30 log d.
  std::map<int, Ptr<YansWifiChannel>> airs;
  Ipv4AddressHelper subnets("10.1.0.0", "255.255.255.0");
  for (size_t number = 0; number < cells.size(); number++) {
    Cell& cell = cells[number];
    auto& air = airs[cell.channel];
    if (!air) air = YansWifiChannelHelper::Default().Create();
    NodeContainer ends;
    ends.Add(NodeAt(cell.at));
    ends.Add(NodeAt(cell.station));
    auto devices = Associate(ends, air, number);
    InternetStackHelper().Install(ends);
    cell.sink = Flood(ends, subnets.Assign(devices).GetAddress(1));
    subnets.NewNetwork();
  }
  NeighborCacheHelper().PopulateNeighborCache();

  Simulator::Schedule(Seconds(kWarmUp), [&cells] {
    for (Cell& cell : cells) cell.early = cell.sink->GetReceived();
  });
  Simulator::Stop(Seconds(kWarmUp + kMeasured));
  Simulator::Run();
  for (const Cell& cell : cells)
    std::cout << 8e-6 * kBytes * (cell.sink->GetReceived() - cell.early) / kMeasured << "\n";
  Simulator::Destroy();
}
