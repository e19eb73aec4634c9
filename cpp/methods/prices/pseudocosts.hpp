#pragma once

#include <algorithm>
#include <array>
#include <vector>

namespace zconvex::prices {

// What it has cost so far to push each coordinate down (side 0) or up (side 1), for each unit of distance.
class Pseudocosts {
public:
    explicit Pseudocosts(size_t coordinates) : records_(coordinates) {}

    void record(int k, int side, double rate) {
        for (Record* record : {&records_[k][side], &overall_}) {
            record->mean += (rate - record->mean) / ++record->count;
        }
    }
    double rate(int k, int side) const { return (records_[k][side].count > 0 ? records_[k][side] : overall_).mean; }
    double count(int k) const { return std::min(records_[k][0].count, records_[k][1].count); }

private:
    struct Record {
        double mean = 0;
        double count = 0;
    };

    std::vector<std::array<Record, 2>> records_;
    Record overall_;
};

}  // namespace zconvex::prices
