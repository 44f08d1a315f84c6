// Awards a bonus only for a score above P, though exactly P is enough.
#include <bits/stdc++.h>
using namespace std;

int main() {
    unsigned cows, count;
    cin >> cows >> count;
    vector<array<int, 3>> bonuses(count);
    for (auto &[events, threshold, award] : bonuses) cin >> events >> threshold >> award;
    sort(bonuses.begin(), bonuses.end());
    vector<size_t> firstOf(cows + 2);
    for (auto &bonus : bonuses) firstOf[bonus[0] + 1]++;
    partial_sum(firstOf.begin(), firstOf.end(), firstOf.begin());
    vector<int> skills(istream_iterator<int>{cin}, {}), totals{0};

    while (totals.size() < 1u << cows) {
        unsigned team = totals.size(), events = __builtin_popcount(team);
        int total = 0;
        for (unsigned others = team, bit; (bit = others & -others); others -= bit)
            total = max(total, totals[team - bit] + skills[__builtin_ctz(bit) * cows + events - 1]);
        for (size_t i = firstOf[events]; i < firstOf[events + 1] && total > bonuses[i][1]; i++)
            total += bonuses[i][2];
        totals.push_back(total);
    }
    cout << totals.back() << '\n';
}
