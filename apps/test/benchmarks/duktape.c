// duktape ROUNDS SEED: the Duktape JavaScript engine on a mix of numbers, objects, strings, patterns and exceptions.
#include <duktape/duktape.c>

#include "benchmark.h"

#define SCRIPT(...) #__VA_ARGS__

static const char script[] = SCRIPT(
  function random(bound) { seed = seed * 16807 % 2147483647; return seed % bound; }

  function numbers() {
    var inside = 0, bits = 0;
    for (var point = 0; point < 150; point++) {
      var cx = random(300) / 100 - 2, cy = random(200) / 100 - 1, x = 0, y = 0, step = 0;
      for (; step < 40 && x * x + y * y < 4; step++) { var next = x * x - y * y + cx; y = 2 * x * y + cy; x = next; }
      inside += Math.sqrt(step);
      bits = (bits << 5 ^ bits >>> 3 ^ step) | 0;
    }
    return Math.floor(inside) + bits;
  }

  function Tree(key) { this.key = key; this.left = this.right = null; }
  Tree.prototype.insert = function (key) {
    var side = key < this.key ? 'left' : 'right';
    if (this[side]) this[side].insert(key); else this[side] = new Tree(key);
  };
  Tree.prototype.height = function () {
    return 1 + Math.max(this.left ? this.left.height() : 0, this.right ? this.right.height() : 0);
  };
  function objects() {
    var tree = new Tree(500);
    for (var i = 0; i < 200; i++) tree.insert(random(1000));
    return tree.height() + JSON.stringify(JSON.parse(JSON.stringify(tree))).length;
  }

  function arrays() {
    var list = [], bytes = new Uint8Array(256);
    for (var i = 0; i < 200; i++) { list.push(random(10000)); bytes[list[i] & 255]++; }
    return list.sort(function (a, b) { return a - b; })
      .filter(function (n) { return n % 3; })
      .map(function (n, at) { return n * at + bytes[at]; })
      .reduce(function (sum, n) { return sum + n; }, 0);
  }

  function strings() {
    var words = [], counts = {};
    for (var i = 0; i < 200; i++) words.push(random(40000).toString(36) + (i % 7 ? "" : (i / 8).toFixed(2)));
    var text = words.join(' ').replace(new RegExp('([a-f]+)([0-9])', 'g'), '$2-$1').toUpperCase();
    text.split(new RegExp('[ .-]')).forEach(function (word) { counts[word] = (counts[word] || 0) + 1; });
    return Object.keys(counts).length + encodeURIComponent(text).length + text.indexOf('Z');
  }

  function control() {
    var caught = 0, add = new Function('a', 'return function (b) { return a + b * ' + random(9) + '; };');
    for (var i = 0; i < 150; i++) {
      try {
        switch (random(8)) {
          case 0: throw new RangeError('at ' + i);
          case 1: null.field; break;
          default: caught += add(i)(2);
        }
      } catch (error) { caught += error.name.length; } finally { caught++; }
    }
    return caught + new Date(random(1e9) * 1e3).getUTCDay();
  }

  [numbers, objects, arrays, strings, control].map(function (part) {
    var total = 0;
    for (var round = 0; round < rounds; round++) total += part();
    return part.name + ' ' + total;
  }).join(', ');
);

int main(int argc, char **argv) {
  duk_context *context = duk_create_heap_default();
  duk_push_int(context, argument(argc, argv, 1));
  duk_put_global_string(context, "rounds");
  duk_push_int(context, argument(argc, argv, 2));
  duk_put_global_string(context, "seed");
  int failed = duk_peval_string(context, script);
  puts(duk_safe_to_string(context, -1));
  duk_destroy_heap(context);
  return failed;
}
