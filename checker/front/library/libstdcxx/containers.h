/* What libstdc++'s containers leave to the library. Nothing is balanced and nothing is rehashed: that
   changes only their speed, and the order of a hash table, and saves many steps. */
struct link {
  struct link* next;
  struct link* previous;
};

void hook(struct link* node, struct link* before) NAMED("_ZNSt8__detail15_List_node_base7_M_hookEPS0_");
void hook(struct link* node, struct link* before) {
  node->next = before;
  node->previous = before->previous;
  node->previous->next = node;
  before->previous = node;
}

void unhook(struct link* node) NAMED("_ZNSt8__detail15_List_node_base9_M_unhookEv");
void unhook(struct link* node) {
  node->previous->next = node->next;
  node->next->previous = node->previous;
}

void transfer(struct link* before, struct link* first, struct link* end)
    NAMED("_ZNSt8__detail15_List_node_base11_M_transferEPS0_S1_");
void transfer(struct link* before, struct link* first, struct link* end) {
  while (first != end && before != end) {
    struct link* const next = first->next;
    unhook(first);
    hook(first, before);
    first = next;
  }
}

void swap_lists(struct link* one, struct link* other) NAMED("_ZNSt8__detail15_List_node_base4swapERS0_S1_");
void swap_lists(struct link* one, struct link* other) {
  struct link spare = {&spare, &spare};
  transfer(&spare, one->next, one);
  transfer(one, other->next, other);
  transfer(other, spare.next, &spare);
}

/* A tree's header is the only red node. Its parent is the root, and its children are the first and the last node. */
enum { kRed, kBlack };
enum { kLeft, kRight };
struct tree {
  int colour;
  struct tree* parent;
  struct tree* child[2];
};

static struct tree* beside(struct tree* node, int side) {
  if (node->colour == kRed) return node->child[kRight];
  if (node->child[side]) {
    for (node = node->child[side]; node->child[!side];) node = node->child[!side];
    return node;
  }
  while (node->parent->colour != kRed && node->parent->child[side] == node) node = node->parent;
  return node->parent;
}

static struct tree* next_in_tree(struct tree* node) { return beside(node, kRight); }
static struct tree* previous_in_tree(struct tree* node) { return beside(node, kLeft); }
SAME_AS(next_in_tree, _ZSt18_Rb_tree_incrementPSt18_Rb_tree_node_base)
SAME_AS(next_in_tree, _ZSt18_Rb_tree_incrementPKSt18_Rb_tree_node_base)
SAME_AS(previous_in_tree, _ZSt18_Rb_tree_decrementPSt18_Rb_tree_node_base)
SAME_AS(previous_in_tree, _ZSt18_Rb_tree_decrementPKSt18_Rb_tree_node_base)

void plant(_Bool on_left, struct tree* node, struct tree* parent, struct tree* header)
    NAMED("_ZSt29_Rb_tree_insert_and_rebalancebPSt18_Rb_tree_node_baseS0_RS_");
void plant(_Bool on_left, struct tree* node, struct tree* parent, struct tree* header) {
  const int side = on_left ? kLeft : kRight;
  node->colour = kBlack;
  node->parent = parent;
  node->child[kLeft] = node->child[kRight] = 0;
  if (parent == header) {
    header->parent = header->child[kLeft] = header->child[kRight] = node;
    return;
  }
  parent->child[side] = node;
  if (header->child[side] == parent) header->child[side] = node;
}

struct tree* uproot(struct tree* node, struct tree* header)
    NAMED("_ZSt28_Rb_tree_rebalance_for_erasePSt18_Rb_tree_node_baseRS_");
struct tree* uproot(struct tree* node, struct tree* header) {
  for (int side = kLeft; side <= kRight; ++side) {
    if (header->child[side] == node) header->child[side] = beside(node, !side);
  }
  struct tree* const heir = node->child[node->child[kLeft] ? kLeft : kRight];
  if (node->child[kLeft] && node->child[kRight]) {
    struct tree* const before = beside(node, kLeft);
    before->child[kRight] = node->child[kRight];
    before->child[kRight]->parent = before;
  }
  struct tree* const parent = node->parent;
  if (heir) heir->parent = parent;
  *(parent == header ? &header->parent : &parent->child[parent->child[kRight] == node]) = heir;
  return node;
}

struct rehashing {
  size_t is_needed;
  size_t buckets;
};

static struct rehashing never_rehash(void) { return (struct rehashing){0, 0}; }
static size_t buckets_for(void* policy, size_t wanted) { return wanted > 0 ? wanted : 1; }
SAME_AS(never_rehash, _ZNKSt8__detail20_Prime_rehash_policy14_M_need_rehashEmmm)
SAME_AS(buckets_for, _ZNKSt8__detail20_Prime_rehash_policy11_M_next_bktEm)

static _Bool is_never(void) { return 0; }
SAME_AS(is_never, _ZNSt19_Sp_make_shared_tag5_S_eqERKSt9type_info)

/* Since GCC 13 the library has this part of std::string::replace, for new text that lies within the string itself. */
void* memmove(void* to, const void* from, size_t bytes);

static void replace_from_within(void* string, char* at, size_t old_length, const char* text, size_t length,
                                size_t tail) {
  char* const copy = memcpy(lockcheck_allocate_for(0, length + 1), text, length);
  memmove(at + length, at + old_length, tail);
  memcpy(at, copy, length);
  free(copy);
}
SAME_AS(replace_from_within, _ZNSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEE15_M_replace_coldEPcmPKcmm)
