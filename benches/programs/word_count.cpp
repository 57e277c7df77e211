#include <cstring>
#include <vector>
#include "common.h"

struct Entry {
    Entry* next;
    char* word;
    int count = 0;
    Entry(const char* text, Entry* next) : next(next), word(new char[std::strlen(text) + 1]) {
        std::strcpy(word, text);
    }
};

struct Table {
    unsigned size = 0;
    std::vector<Entry*> buckets = std::vector<Entry*>(16);

    Entry*& bucketOf(const char* word) {
        unsigned hash = 0;
        for (int i = 0; word[i]; i++) hash = hash * 31 + word[i];
        return buckets[hash & (buckets.size() - 1)];
    }

    void grow() {
        std::vector<Entry*> old(buckets.size() * 2);
        old.swap(buckets);
        for (Entry* chain : old)
            while (Entry* moved = chain) {
                Entry*& bucket = bucketOf(moved->word);
                chain = moved->next;
                moved->next = bucket;
                bucket = moved;
            }
    }

    Entry* find(const char* word) {
        if (size == buckets.size()) grow();
        Entry*& bucket = bucketOf(word);
        for (Entry* found = bucket; found; found = found->next)
            if (std::strcmp(found->word, word) == 0) return found;
        size++;
        return bucket = new Entry(word, bucket);
    }
};

int main() {
    Table words;
    char word[8];
    int most = 0;
    for (int n = readInteger(); n > 0; n--) {
        int length = 2 + nextRandom() % 4;
        for (int i = 0; i < length; i++) word[i] = 'a' + nextRandom() % 11;
        word[length] = '\0';
        int count = ++words.find(word)->count;
        if (count > most) most = count;
    }
    printLine(words.size);
    printLine(most);
}
