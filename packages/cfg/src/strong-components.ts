import { type Graph, NONE, table } from './graph.js';

/**
 * The strongly connected components of all nodes, reachable or not, by Tarjan's algorithm. A component comes after
 * those that it has edges to: in a call graph, callees come first.
 */
export function stronglyConnectedComponents<N extends number>(graph: Graph<N>): N[][] {
  const { successors } = graph;
  const size = successors.length;
  const components: N[][] = [];
  const open: N[] = [];
  // A node's place on the stack of open nodes serves as its rank. A closed node's is `size`, which lowers nothing.
  const rank = table(size, NONE);
  const lowLink = table(size, NONE);
  const parent = table<N>(size, NONE);
  const nextEdge = table(size, 0);

  for (let start = 0; start < size; start++) {
    let node = (rank[start] === NONE ? start : NONE) as N;
    while (node !== NONE) {
      if (rank[node] === NONE) rank[node] = lowLink[node] = open.push(node) - 1;
      if (nextEdge[node] < successors[node].length) {
        const successor = successors[node][nextEdge[node]++];
        if (rank[successor] === NONE) {
          parent[successor] = node;
          node = successor;
        } else lowLink[node] = Math.min(lowLink[node], rank[successor]);
        continue;
      }
      if (lowLink[node] === rank[node]) {
        const component = open.splice(rank[node]);
        for (let i = 0; i < component.length; i++) rank[component[i]] = size;
        components.push(component);
      } else lowLink[parent[node]] = Math.min(lowLink[parent[node]], lowLink[node]);
      node = parent[node];
    }
  }
  return components;
}
