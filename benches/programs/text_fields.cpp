// Short strings: lines are formatted, split, changed and joined.
#include "common.h"
#include <cctype>
#include <charconv>
#include <string>
#include <vector>

static std::string capitalised(const std::string &word) {
    std::string result;
    for (char c : word) result += result.empty() ? char(std::toupper(c)) : c;
    return result;
}

static std::vector<std::string> split(const std::string &line, char separator) {
    std::vector<std::string> parts;
    size_t start = 0;
    for (size_t end; (end = line.find(separator, start)) != line.npos; start = end + 1)
        parts.emplace_back(line, start, end - start);
    parts.emplace_back(line, start);
    return parts;
}

int main() {
    const std::string names[] = {"ada", "grace", "niklaus", "barbara", "edsger", "frances", "donald"};
    int total = 0;
    for (int n = 0, count = readInteger(); n < count; n++) {
        auto line = names[n % 7] + ',' + std::to_string(nextRandom() % 100000) + ',' + names[n % 5] + " street," +
                    std::to_string(n);
        auto fields = split(line, ',');
        auto label = capitalised(fields[0]) + " of " + fields[2].substr(0, 3);
        if (label.find("ra") != label.npos || label < "C") {
            int number = 0;
            std::from_chars(fields[1].data(), fields[1].data() + fields[1].size(), number);
            total += number % 7;
        }
        std::string joined;
        for (auto &field : fields) (&field == &fields[0] ? joined : joined += "; ") += field;
        total += joined.size() + label.size();
    }
    printLine(total);
}
