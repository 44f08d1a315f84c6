// Merges the profit curves of two halves of the farmers, then hands the boxes back down.
#include <bits/stdc++.h>
using namespace std;

size_t capacity;

struct Group {
    vector<int> profit{0};  // by the exact number of boxes
    unique_ptr<Group> left, right;

    explicit Group(int farmers) {
        if (farmers == 1) {
            int height, cost;
            for (cin >> height; height-- && cin >> cost;) profit.push_back(profit.back() + 10 - cost);
            profit.resize(min(profit.size(), capacity + 1));
            return;
        }
        left = make_unique<Group>(farmers / 2);
        right = make_unique<Group>(farmers - farmers / 2);
        const vector<int> &a = left->profit, &b = right->profit;
        profit.assign(min(a.size() + b.size() - 1, capacity + 1), INT_MIN);
        for (size_t i = 0; i < a.size(); i++)
            for (size_t j = 0; j < b.size() && i + j <= capacity; j++)
                profit[i + j] = max(profit[i + j], a[i] + b[j]);
    }

    void print(size_t boxes) const {
        if (!left) {
            cout << boxes << ' ';
            return;
        }
        size_t later = min(boxes, right->profit.size() - 1);
        while (left->profit[boxes - later] + right->profit[later] != profit[boxes]) later--;
        left->print(boxes - later);
        right->print(later);
    }
};

int main() {
    int farmers;
    cin >> farmers >> capacity;
    Group all(farmers);
    auto best = max_element(all.profit.begin(), all.profit.end());
    cout << *best << ' ' << best - all.profit.begin() << '\n';
    all.print(best - all.profit.begin());
    cout << '\n';
}
