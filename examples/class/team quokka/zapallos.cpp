// Tries every way to share the lorry among the farmers.
#include <bits/stdc++.h>
using namespace std;

int lorry;
vector<vector<int>> piles;
vector<int> counts, bestCounts;
pair<int, int> best{-1, 0};  // the profit, then the room to spare

void share(size_t farmer, int profit, int room) {
    if (farmer == piles.size()) {
        if (make_pair(profit, room) > best) best = {profit, room}, bestCounts = counts;
        return;
    }
    for (int &count = counts[farmer] = 0;; count++) {
        share(farmer + 1, profit, room - count);
        if (count == room || count == (int)piles[farmer].size()) break;
        profit += 10 - piles[farmer][count];
    }
}

int main() {
    size_t farmers, height;
    cin >> farmers >> lorry;
    while (piles.size() < farmers && cin >> height)
        for (int &cost : piles.emplace_back(height)) cin >> cost;
    counts.resize(farmers);
    share(0, 0, lorry);
    cout << best.first << ' ' << lorry - best.second << '\n';
    for (int count : bestCounts) cout << count << ' ';
    cout << '\n';
}
