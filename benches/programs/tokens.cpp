// A class that holds a string and an array of unions: a lexer, and a parser that evaluates.
#include "common.h"
#include <string>
#include <variant>
#include <vector>

using Token = std::variant<int, std::string, char>;

static bool isDigit(char c) { return c >= '0' && c <= '9'; }
static bool isLetter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }

struct Parser {
    std::vector<Token> tokens;
    size_t next = 0;

    explicit Parser(const std::string &text) {
        for (size_t at = 0; at < text.size();) {
            size_t start = at;
            if (isDigit(text[at])) {
                int value = 0;
                while (at < text.size() && isDigit(text[at])) value = value * 10 + text[at++] - '0';
                tokens.emplace_back(value);
            } else if (isLetter(text[at])) {
                while (at < text.size() && isLetter(text[at])) at++;
                tokens.emplace_back(text.substr(start, at - start));
            } else if (text[at++] != ' ') {
                tokens.emplace_back(text[start]);
            }
        }
    }

    bool accept(char sign) {
        const char *found = next == tokens.size() ? nullptr : std::get_if<char>(&tokens[next]);
        if (!found || *found != sign) return false;
        next++;
        return true;
    }

    int factor() {
        const Token &token = tokens[next++];
        if (auto value = std::get_if<int>(&token)) return *value;
        if (auto text = std::get_if<std::string>(&token)) return *text == std::string_view("width") ? 80 : text->size();
        int inner = sum();
        accept(')');
        return inner;
    }

    int product() {
        int value = factor();
        while (accept('*')) value = value * factor() % 1009;
        return value;
    }

    int sum() {
        int value = product();
        while (accept('+')) value = (value + product()) % 1009;
        return value;
    }
};

int main() {
    std::string text = "1";
    for (int i = 0; i < 300; i++)
        text += nextRandom() % 3 == 0 ? " + (width * 12 + x)" : " * " + std::to_string(nextRandom() % 1000) + " + depth";
    int total = 0;
    for (int n = readInteger(); n > 0; n--) total += Parser(text).sum();
    printLine(total);
}
