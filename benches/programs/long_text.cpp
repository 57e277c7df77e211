// One long string: it is built, searched, copied with changes, and compared.
#include "common.h"
#include <algorithm>
#include <string>
#include <vector>

static std::vector<std::string> split(const std::string &text, char separator) {
    std::vector<std::string> parts;
    for (size_t start = 0, end; start < text.size(); start = end + 1) {
        end = std::min(text.find(separator, start), text.size());
        parts.emplace_back(text, start, end - start);
    }
    return parts;
}

int main() {
    const std::string words[] = {"stone", "river", "the", "of", "mountain", "a", "harbour", "light"};
    int total = 0;
    for (int rounds = readInteger(); rounds > 0; rounds--) {
        std::string text, changed, packed;
        for (int n = 0; n < 20000; n++) (text += words[nextRandom() % 8]) += n % 12 == 11 ? '\n' : ' ';
        size_t start = 0;
        for (size_t at; (at = text.find("river", start)) != text.npos; start = at + 5)
            changed.append(text, start, at - start) += "sea";
        changed.append(text, start);
        for (char &c : changed) c = c >= 'a' && c <= 'z' ? c - 32 : c;
        total += std::count(text.begin(), text.end(), '\n') + int(text.find("light light light light"));
        for (size_t at = 0; (at = changed.find("THE SEA", at)) != changed.npos; at += 7) total++;
        for (auto &line : split(text, '\n')) total += line.compare(0, 3, "the") == 0 ? split(line, ' ').size() : 0;
        for (char c : text)
            if (c != ' ') packed += c;
        total += packed.size() % 10 + (text == text.substr(0, 5) + text.substr(5));
    }
    printLine(total);
}
