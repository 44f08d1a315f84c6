// Keeps the k partial choices that give up the least, which is right, but sums their costs in 32 bits.
#include <bits/stdc++.h>
using namespace std;

struct Choice {
    long long regret;
    int size;
    unsigned cost;
    bool operator<(const Choice &other) const { return regret < other.regret; }
};

int main() {
    size_t n, k;
    cin >> n >> k;
    multimap<int, int> byDeadline;
    for (int w, d; cin >> w >> d;) byDeadline.emplace(d, w);

    // advantage[i][s]: what taking product i gains over skipping it, with s taken before.
    deque<vector<long long>> advantage;
    vector<long long> ahead(n + 1);
    for (auto it = byDeadline.rbegin(); it != byDeadline.rend(); ++it) {
        auto &row = advantage.emplace_front(it->first);
        for (int s = 0; s < it->first; s++) {
            row[s] = ahead[s + 1] + (long long)3e12 - it->second - ahead[s];
            ahead[s] += max(row[s], 0LL);
        }
    }

    vector<Choice> beam{{0, 0, 0}};
    for (auto [d, w] : byDeadline) {
        size_t before = beam.size();
        for (size_t i = 0; i < before; i++) {
            if (beam[i].size >= d) continue;
            long long gain = advantage.front()[beam[i].size];
            Choice other{beam[i].regret, beam[i].size + 1, beam[i].cost + w};
            if (gain > 0) swap(beam[i], other);
            other.regret += abs(gain);
            if (before < k || other < beam[k - 1]) beam.push_back(other);
        }
        sort(beam.begin() + before, beam.end());
        inplace_merge(beam.begin(), beam.begin() + before, beam.end());
        beam.resize(min(beam.size(), k));
        advantage.pop_front();
    }
    for (const Choice &choice : beam) cout << choice.size << ' ' << choice.cost << '\n';
}
