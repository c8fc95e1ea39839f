// The matching algorithm in doubles.
//   c++ -std=c++17 -O2 -o matching matching.cpp
//   kstage conform --model matching -- ./matching
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <iostream>
#include <map>
#include <string>
#include <vector>

// Enough JSON for the protocol. A scalar stays text, and a string keeps its quotes, so ids can be sent back as is.
struct Json {
    std::string text;
    std::vector<Json> items;  // of an object: key, value, key, value, ...
    const Json* find(const std::string& key) const {
        for (size_t n = 0; n < items.size(); n += 2)
            if (items[n].text == '"' + key + '"') return &items[n + 1];
        return nullptr;
    }
    double number(const std::string& key) const { return std::stod(find(key)->text); }
};

Json parse(const std::string& line, size_t& at) {
    Json value;
    if (line[at] == '{' || line[at] == '[') {
        for (++at; at = line.find_first_not_of(" ,:", at), line[at] != '}' && line[at] != ']';)
            value.items.push_back(parse(line, at));
        ++at;
        return value;
    }
    size_t start = at;
    if (line[at] == '"') {
        for (++at; line[at] != '"';) at += line[at] == '\\' ? 2 : 1;
        ++at;
    } else {
        at = line.find_first_of(" ,]}", at);
    }
    value.text = line.substr(start, at - start);
    return value;
}

struct Vertex { double weight, capacity, held; bool seen; };
struct Arrival { std::string id; double left; std::map<Vertex*, double> x; };

// What vertex v takes until its marginal gain, weight * (1 - f(load)), has fallen to `level`.
double wanted(const Vertex& v, double level, int degree) {
    if (level >= v.weight) return 0;
    double load = 1 - degree * (1 - std::pow(1 - level / v.weight, 1.0 / degree));
    return std::max(0.0, load * v.capacity - v.held);
}

// Before the last stage: each arrival in turn takes its amounts back and pours them in again, to one level.
void hedge(std::vector<Arrival>& batch, int degree) {
    for (double change = 1, sweeps = 0; change > 1e-10 && sweeps < 20000; ++sweeps) {
        change = 0;
        for (Arrival& i : batch) {
            double low = 0, high = 0;
            for (auto& [v, x] : i.x) v->held -= x, high = std::max(high, v->weight);
            for (int n = 0; n < 60; ++n) {
                double level = (low + high) / 2, total = 0;
                for (auto& [v, x] : i.x) total += wanted(*v, level, degree);
                (total > i.left ? low : high) = level;
            }
            for (auto& [v, x] : i.x) {
                double poured = wanted(*v, high, degree);
                if (poured != x) change = std::max(change, std::abs(poured - x) / std::max(i.left, x));
                v->held += x = poured;
            }
        }
    }
}

// Brings up to `most` more to v, along a path on which arrivals switch from other vertices and no load falls.
double augment(std::vector<Arrival>& batch, Vertex* v, double most) {
    v->seen = true;
    for (Arrival& i : batch) {
        if (!i.x.count(v)) continue;
        double moved = std::min(most, i.left);
        i.left -= moved;
        for (auto& [other, x] : i.x)
            if (moved <= 0 && x > 0 && !other->seen) moved = augment(batch, other, std::min(most, x)), x -= moved;
        if (moved > 0) return i.x[v] += moved, moved;
    }
    return 0;
}

// The last stage: fill the vertices, heaviest first.
void maximise(std::vector<Arrival>& batch, std::map<std::string, Vertex>& offline) {
    std::vector<Vertex*> order;
    for (auto& [id, v] : offline) order.push_back(&v);
    std::sort(order.begin(), order.end(), [](Vertex* a, Vertex* b) { return a->weight > b->weight; });
    for (Vertex* v : order)
        for (double moved = 1; moved > 0 && v->capacity - v->held > 1e-12 * v->capacity; v->held += moved) {
            for (Vertex* other : order) other->seen = false;
            moved = augment(batch, v, v->capacity - v->held);
        }
}

int main() {
    std::map<std::string, Vertex> offline;
    int K = 0;
    for (std::string line; std::getline(std::cin, line);) {
        size_t at = 0;
        Json message = parse(line, at);
        if (const Json* model = message.find("model")) {
            if (model->text != "\"matching\"") return std::cerr << "only matching is implemented\n", 1;
            K = message.number("K");
            offline.clear();
            for (const Json& v : message.find("offline")->items)
                offline[v.find("id")->text] = {v.number("weight"), v.number("capacity"), 0, false};
            continue;
        }
        std::vector<Arrival> batch;
        for (const Json& i : message.find("batch")->items) {
            batch.push_back({i.find("id")->text, i.number("count"), {}});
            for (const Json& j : i.find("neighbors")->items) batch.back().x[&offline[j.text]] = 0;
        }
        int degree = K - message.number("stage");
        degree ? hedge(batch, degree) : maximise(batch, offline);

        std::printf("{");
        for (Arrival& i : batch) {
            std::printf("%s%s: {", &i == &batch[0] ? "" : ", ", i.id.c_str());
            int written = 0;
            for (auto& [id, v] : offline)
                if (i.x.count(&v)) std::printf("%s%s: %.17g", written++ ? ", " : "", id.c_str(), i.x[&v]);
            std::printf("}");
        }
        std::printf("}\n");
        std::fflush(stdout);
    }
}
