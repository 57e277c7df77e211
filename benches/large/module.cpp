struct Priced_N {
    virtual ~Priced_N() = default;
    virtual int price(int quantity) = 0;
};

struct Item_N : Priced_N {
    Item_N* next = nullptr;
    int code = 0, stock = 0;
    char label[16] = {};

    void describe(const char* prefix) {
        std::strcpy(label, prefix);
        int length = std::strlen(label);
        for (int rest = code; rest > 0 && length < 15; rest /= 10) {
            label[length++] = '0' + rest % 10;
        }
        label[length] = '\0';
    }

    bool take(int quantity) {
        if (quantity > stock) return false;
        stock -= quantity;
        return true;
    }
};

struct Tool_N : Item_N {
    int weight;

    Tool_N(int code, int weight) : weight(weight) {
        this->code = code;
        stock = KA;
        describe("tool");
    }

    int price(int quantity) override {
        int total = quantity * (weight + KB);
        if (quantity > 10) total -= total / 10;
        return total;
    }
};

struct Food_N : Item_N {
    double freshness;

    Food_N(int code, int age) : freshness(1.0 / (1 + age)) {
        this->code = code;
        stock = KB;
        describe("food");
    }

    int price(int quantity) override {
        return static_cast<int>(std::sqrt(freshness) * KC * quantity);
    }
};

struct Index_N {
    Index_N *left = nullptr, *right = nullptr;
    int key, count = 1;

    explicit Index_N(int key) : key(key) {}

    ~Index_N() {
        delete left;
        delete right;
    }

    void insert(int value) {
        if (value == key) {
            count++;
        } else if (value < key) {
            if (!left) left = new Index_N(value);
            else left->insert(value);
        } else {
            if (!right) right = new Index_N(value);
            else right->insert(value);
        }
    }

    int weigh(int depth) {
        int total = count * depth;
        if (left) total += left->weigh(depth + 1);
        if (right) total += right->weigh(depth + 1);
        return total % 10007;
    }
};

struct Store_N {
    Item_N* first = nullptr;
    int sold = 0, capacity = 4;
    int* sales = new int[capacity]();

    ~Store_N() {
        while (first) {
            Item_N* item = first;
            first = item->next;
            delete item;
        }
        delete[] sales;
    }

    void add(Item_N* item) {
        item->next = first;
        first = item;
    }

    void record(int amount) {
        if (sold == capacity) {
            int* larger = new int[capacity * 2]();
            for (int i = 0; i < sold; i++) larger[i] = sales[i];
            delete[] sales;
            sales = larger;
            capacity *= 2;
        }
        sales[sold++] = amount;
    }

    void sell(int quantity) {
        for (Item_N* item = first; item; item = item->next) {
            if (!item->take(quantity)) continue;
            int amount = item->price(quantity);
            if (auto tool = dynamic_cast<Tool_N*>(item)) amount += tool->weight % KA;
            if (std::strcmp(item->label, "food5") < 0) amount++;
            record(amount);
        }
    }

    void sort() {
        for (int i = 1; i < sold; i++) {
            int amount = sales[i], j = i;
            while (j > 0 && sales[j - 1] > amount) {
                sales[j] = sales[j - 1];
                j--;
            }
            sales[j] = amount;
        }
    }

    double deviation() {
        if (sold == 0) return 0.0;
        double sum = 0.0, squares = 0.0;
        for (int i = 0; i < sold; i++) {
            sum += sales[i];
            squares += static_cast<double>(sales[i]) * sales[i];
        }
        double mean = sum / sold;
        return std::sqrt(std::fabs(squares / sold - mean * mean));
    }
};

int run_N(int size, int seed) {
    auto store = new Store_N;
    for (int i = 0; i < size; i++) {
        seed = (seed * KA + KB) % 10007;
        switch (seed % 3) {
            case 0: store->add(new Tool_N(seed, i)); break;
            case 1: store->add(new Food_N(seed, i)); break;
            default: store->sell(1 + seed % 13);
        }
    }
    auto index = new Index_N(KC);
    for (int i = 0; i < store->sold; i++) index->insert(store->sales[i]);
    store->sort();
    if (store->sold > 0) seed += store->sales[store->sold / 2];
    seed += index->weigh(1) + static_cast<int>(store->deviation());
    delete index;
    delete store;
    return (run_P(size, seed % 10007) + seed) % 1000003;
}

