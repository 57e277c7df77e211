// Strings as values: builds a text, splits it, and sorts its words twice, once by a lambda.
#include "common.h"
#include <algorithm>
#include <string>
#include <vector>

int main() {
    std::string text;
    for (int n = readInteger(); n > 0; n--) {
        for (int letters = 2 + nextRandom() % 6; letters > 0; letters--) text += char('a' + nextRandom() % 11);
        text += ' ';
    }
    std::vector<std::string> words, distinct;
    for (size_t start = 0, end; (end = text.find(' ', start)) != std::string::npos; start = end + 1)
        words.emplace_back(text, start, end - start);
    std::stable_sort(words.begin(), words.end());
    for (auto &word : words)
        if (distinct.empty() || distinct.back() != word) distinct.push_back(word);
    std::stable_sort(distinct.begin(), distinct.end(), [](auto &a, auto &b) { return a.size() > b.size(); });
    std::printf("%zu %s\n", distinct.size(), distinct[0].c_str());
}
