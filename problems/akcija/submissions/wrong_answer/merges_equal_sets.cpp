// Keeps waiting sets in a map keyed by size and cost, so sets that tie overwrite one another.
#include <bits/stdc++.h>
using namespace std;
using Merit = pair<int, long long>;  // minus the size, then the cost

Merit operator+(Merit a, Merit b) { return {a.first + b.first, a.second + b.second}; }

int main() {
    int n, k;
    cin >> n >> k;
    vector<array<int, 2>> item(n);
    for (auto &it : item) cin >> it[1] >> it[0];
    sort(item.begin(), item.end());

    vector<vector<Merit>> rest(n + 1);
    rest[n].resize(n + 1);
    auto taking = [&](int i, int used) { return Merit{-1, item[i][1]} + rest[i + 1][used + 1]; };
    for (int i = n; i--;) {
        rest[i].assign(rest[i + 1].begin(), rest[i + 1].end() - 1);
        for (int used = min(i, item[i][0] - 1); used >= 0; used--)
            rest[i][used] = min(rest[i][used], taking(i, used));
    }

    map<Merit, pair<int, Merit>> waiting{{rest[0][0], {0, {0, 0}}}};
    auto postpone = [&](int i, Merit sofar) {
        Merit merit = sofar + rest[i][-sofar.first];
        if ((int)waiting.size() < k || merit < waiting.rbegin()->first) waiting[merit] = {i, sofar};
        if ((int)waiting.size() > k) waiting.erase(--waiting.end());
    };
    for (; k > 0 && !waiting.empty(); k--) {
        auto [i, sofar] = waiting.extract(waiting.begin()).mapped();
        for (; i < n; i++) {
            int used = -sofar.first;
            if (used >= item[i][0]) continue;
            Merit other = sofar + Merit{-1, item[i][1]};
            if (taking(i, used) < rest[i + 1][used]) swap(sofar, other);
            postpone(i + 1, other);
        }
        cout << -sofar.first << ' ' << sofar.second << '\n';
    }
}
