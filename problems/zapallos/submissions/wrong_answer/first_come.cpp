// Takes the best from each farmer in turn while there is room, never saving any for a later one.
#include <fstream>
#include <string>

int main() {
    std::ifstream in("zapallos.in");
    int farmers, capacity, profit = 0, boxes = 0;
    in >> farmers >> capacity;
    std::string counts;
    for (int height; in >> height;) {
        int running = 0, best = 0, count = 0;
        for (int depth = 1, cost; depth <= height && in >> cost; depth++) {
            running += 10 - cost;
            if (running > best && boxes + depth <= capacity) best = running, count = depth;
        }
        profit += best;
        boxes += count;
        counts += std::to_string(count) + ' ';
    }
    std::ofstream("zapallos.out") << profit << ' ' << boxes << '\n' << counts << '\n';
}
