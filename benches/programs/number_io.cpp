// `<charconv>` over buffers, which is several times quicker than `scanf` and `printf`.
#include <charconv>
#include <cstdio>

template <typename Number>
static Number read() {
    char token[64], *end = token;
    int c = getchar_unlocked();
    while (c == ' ' || c == '\n') c = getchar_unlocked();
    for (; c > ' ' && end < token + sizeof token; c = getchar_unlocked()) *end++ = c;
    Number number = 0;
    std::from_chars(token, end, number);
    return number;
}

int main() {
    static char input[1 << 16], output[1 << 16];
    std::setvbuf(stdin, input, _IOFBF, sizeof input);
    std::setvbuf(stdout, output, _IOFBF, sizeof output);
    unsigned whole = 0;
    double real = 0;
    for (int n = read<int>(); n > 0; n--) {
        whole += read<int>();
        real += read<double>();
        char line[400];
        char* end = std::to_chars(line, line + 16, static_cast<int>(whole)).ptr;
        *end++ = ' ';
        end = std::to_chars(end, line + sizeof line - 1, real, std::chars_format::fixed, 6).ptr;
        *end++ = '\n';
        fwrite_unlocked(line, 1, end - line, stdout);
    }
}
