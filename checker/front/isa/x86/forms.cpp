#include <algorithm>
#include <lockcheck/checker/front/isa/x86/forms.hpp>
#include <lockcheck/checker/front/isa/x86/registers.hpp>

namespace lockcheck::checker {
namespace {

using OperandKind = Operand::Kind;

// An access is a letter:
//   r  reads     w  overwrites     m  reads and overwrites     c  may write     u  reads, and may write     -  neither
// A row gives one for each of the first operands. Any further operand is read.
struct Row {
  std::string_view access;
  std::string_view names;
};

constexpr std::array kOnIntegers{
    Row{"w",
        "mov movabs movzx movsx movsxd movbe set* pop popcnt lzcnt tzcnt andn bextr blsi blsmsk blsr bzhi pdep pext "
        "rorx sarx shlx shrx"},
    Row{"m",
        "add adc adcx adox sub sbb and or xor inc dec neg not bswap shl sal shr sar rol ror rcl rcr btc btr bts crc32"},
    Row{"u", "shld shrd cmpxchg cmpxchg8b cmpxchg16b"},
    Row{"c", "cmov* bsf bsr"},
    Row{"mm", "xchg xadd"},
    Row{"ww", "mulx"},
    Row{"w-", "lea"},
    Row{"--", "nop endbr* prefetch* clflush clflushopt clwb cldemote"},
    Row{"r", "cmp test bt mul div idiv push call ret j* loop* ldmxcsr vldmxcsr"},
    Row{"w", "stmxcsr vstmxcsr"},
    Row{"",
        "cbw cwde cdqe cwd cdq cqo lahf sahf clc stc cmc cld std leave pushfq popfq pause mfence lfence sfence ud2 "
        "int3 hlt rdtsc syscall wait vzeroupper emms"}};

constexpr std::array kOnStrings{Row{"w", "movsb movsw movsd movsq stosb stosw stosd stosq lodsb lodsw lodsd lodsq"},
                                Row{"r", "cmpsb cmpsw cmpsd cmpsq scasb scasw scasd scasq"}};

constexpr std::string_view kX87Stores = "fst fstp fist fistp fisttp fbstp fnstcw fnstsw";
constexpr std::string_view kX87Others =
    "fld fld1 fldz fldl2t fldl2e fldpi fldlg2 fldln2 fldcw fild fbld fadd* fiadd fsub* fisub* fmul* fimul fdiv* fidiv* "
    "fcom* ficom* fucom* fcmov* ftst fxam fxch fabs fchs fsqrt frndint fprem* fscale fxtract f2xm1 fyl2x* fsin* fcos "
    "fptan fpatan ffree* fnclex fnop fincstp fdecstp";

// The vector instructions are too many to list. Each writes at most its first operand.
constexpr std::string_view kVectorStores = "mov* vmov* pextr* vpextr* extractps vextractps";
constexpr std::string_view kVectorComparisons =
    "comis* ucomis* vcomis* vucomis* ptest vptest vtestp* pcmpestr* pcmpistr* vpcmpestr* vpcmpistr*";
constexpr std::string_view kVectorsMadeAnew =
    "mova* movu* movdq* movd movq movddup movshdup movsldup lddqu aesimc aeskeygenassist phminposuw pshufd pshufhw "
    "pshuflw pmovsx* pmovzx* pabs* cvtdq2* "
    "cvtpd2* cvtps2* cvttpd2* cvttps2* sqrtp* roundp* rcpps rsqrtps";
/// Those that begin with a v make their result anew, save these.
constexpr std::string_view kVectorsAddedTo =
    "vfm* vfnm* vpternlog* vpermi2* vpermt2* vpdp* vpmadd52* vpshldv* vpshrdv* vfixupimm* vdpbf16ps vcvtps2ph";
constexpr std::string_view kVectorsUnmodelled =
    "movnt* vmovnt* maskmov* vmaskmov* vpmaskmov* vpexpand* vexpand* v4f* vp4d* vrcp28* vrsqrt28* extrq insertq";

/// Where Capstone gives a memory operand the wrong size.
struct Size {
  int bytes;
  std::string_view names;
};

constexpr std::array kSizes{Size{4,
                                 "comiss vcomiss vaddss vsubss vmulss vdivss vminss vmaxss vfmadd213ss vfmsub213ss "
                                 "vfnmadd213ss vfnmsub213ss vrndscaless"},
                            Size{8,
                                 "comisd vcomisd vaddsd vsubsd vmulsd vdivsd vminsd vmaxsd vfmadd213sd vfmsub213sd "
                                 "vfnmadd213sd vfnmsub213sd vrndscalesd vmovq"},
                            Size{2, "fnstsw"}};

Touch touch_of(const Operand& operand, char access) {
  const auto is_among = [&](std::string_view letters) { return letters.find(access) != std::string_view::npos; };
  return {operand, is_among("rmu"), is_among("wmcu"), is_among("wm")};
}

template <class Rows>
std::optional<std::string_view> access_in(const Rows& rows, const Decoded& decoded) {
  const auto row = std::ranges::find_if(rows, [&](const Row& one) { return decoded.is(one.names); });
  return row == rows.end() ? std::nullopt : std::optional(row->access);
}

std::optional<std::string_view> access_of_vector(const Decoded& decoded) {
  const OperandKind first = decoded.operands[0].kind;
  if (decoded.is(kVectorsUnmodelled)) return std::nullopt;
  if (first == OperandKind::memory) return decoded.is(kVectorStores) ? std::optional("w") : std::nullopt;
  if (decoded.is(kVectorComparisons)) return "r";
  const bool loads_scalar = decoded.is("movss movsd") && decoded.has(OperandKind::memory);
  const bool is_made_anew = first == OperandKind::general || loads_scalar || decoded.is(kVectorsMadeAnew) ||
                            (decoded.is("v*") && !decoded.is(kVectorsAddedTo));
  return is_made_anew ? "w" : "m";
}

bool is_on_vectors(const Decoded& decoded) { return decoded.has(OperandKind::vector) || decoded.is("cvt* vcvt*"); }
bool is_on_strings(const Decoded& decoded) { return !is_on_vectors(decoded) && access_in(kOnStrings, decoded); }

std::optional<std::string_view> access_of(const Decoded& decoded) {
  if (decoded.has(OperandKind::exotic)) return std::nullopt;
  if (is_on_vectors(decoded)) return access_of_vector(decoded);
  if (is_on_strings(decoded)) return access_in(kOnStrings, decoded);
  if (decoded.is(kX87Stores)) return "w";
  if (decoded.is(kX87Others)) return "";
  if (decoded.is("imul")) return decoded.operands.size() == 1 ? "r" : decoded.operands.size() == 2 ? "m" : "w";
  // Newer instructions, such as tpause, are a fence's opcode with a prefix.
  if (decoded.is("mfence lfence sfence clflush* clwb") && decoded.is_repeated) return std::nullopt;
  if (decoded.is("mfence lfence sfence ret leave") && decoded.has_size_prefix) return std::nullopt;
  const bool is_far =
      decoded.is("call jmp") && decoded.has(OperandKind::memory) && decoded.operands[0].bytes != sizeof(Address);
  if (is_far || decoded.is("setssbsy")) return std::nullopt;
  return access_in(kOnIntegers, decoded);
}

void add_implied_registers(const Decoded& decoded, Form& form) {
  constexpr int kWhole = sizeof(Address);
  const auto imply = [&](char access, int bytes, std::initializer_list<int> numbers) {
    for (const int number : numbers) form.touches.push_back(touch_of({OperandKind::general, bytes, number}, access));
  };
  const int bytes = decoded.operands.empty() ? 0 : decoded.operands[0].bytes;
  const bool divides = decoded.is("div idiv");
  if (divides || (decoded.is("mul imul") && decoded.operands.size() == 1)) {
    imply('m', divides ? std::max(bytes, 2) : bytes, {kRax});
    imply(divides && bytes > 1 ? 'm' : 'w', std::max(bytes, 2), {bytes > 1 ? kRdx : kRax});
  }
  constexpr std::array kWidenings{"cbw", "cwde", "cdqe"};
  constexpr std::array kSpreadings{"cwd", "cdq", "cqo"};
  for (std::size_t size = 0; size < kWidenings.size(); ++size) {
    if (decoded.is(kWidenings[size])) imply('r', 1 << size, {kRax}), imply('w', 2 << size, {kRax});
    if (decoded.is(kSpreadings[size])) imply('r', 2 << size, {kRax}), imply('w', 2 << size, {kRdx});
  }
  if (decoded.is("mulx")) imply('r', bytes, {kRdx});
  if (decoded.is("cmpxchg")) imply('u', bytes, {kRax});
  if (decoded.is("cmpxchg8b cmpxchg16b")) imply('u', bytes / 2, {kRax, kRdx}), imply('r', bytes / 2, {kRbx, kRcx});
  if (decoded.is("lahf sahf"))
    form.touches.push_back(touch_of({OperandKind::general, 1, kRax, true}, decoded.is("lahf") ? 'w' : 'r'));
  if (decoded.is("loop* jrcxz jecxz") || (decoded.is_repeated && is_on_strings(decoded))) imply('u', kWhole, {kRcx});
  if (decoded.is("push pop pushfq popfq call ret leave")) imply('m', kWhole, {kRsp});
  if (decoded.is("leave")) imply('m', kWhole, {kRbp});
  if (decoded.is("rdtsc")) imply('w', kWhole, {kRax, kRdx});
  if (decoded.is("syscall"))
    imply('r', kWhole, {kRax, kRdi, kRsi, kRdx, kR10, kR8, kR9}), imply('w', kWhole, {kRcx, kR11});
  if (decoded.is("pcmpestr* vpcmpestr*")) imply('r', kWhole, {kRax, kRdx});
  if (decoded.is("blendv* pblendvb sha256rnds2"))
    form.touches.push_back(touch_of({OperandKind::vector, sizeof(Registers::vector[0]), 0}, 'r'));
}

/// The slot that a push or a pop moves. Return addresses are no concern of the checker's.
void add_stack_slot(const Decoded& decoded, Form& form) {
  const bool pushes = decoded.is("push pushfq");
  if (!pushes && !decoded.is("pop popfq")) return;
  const int bytes = decoded.has_size_prefix ? 2 : sizeof(Address);
  const MemoryOperand slot{.base = kRsp, .scale = 0, .displacement = pushes ? -bytes : 0};
  form.touches.push_back(touch_of({.kind = OperandKind::memory, .bytes = bytes, .memory = slot}, pushes ? 'w' : 'r'));
}

}  // namespace

std::optional<Form> form_of(const Decoded& decoded) {
  const std::optional<std::string_view> access = access_of(decoded);
  if (!access) return std::nullopt;
  Form form;
  for (Operand operand : decoded.operands) {
    for (const Size& size : kSizes) {
      if (operand.kind == OperandKind::memory && decoded.is(size.names)) operand.bytes = size.bytes;
    }
    form.touches.push_back(
        touch_of(operand, form.touches.size() < access->size() ? (*access)[form.touches.size()] : 'r'));
  }
  add_implied_registers(decoded, form);
  add_stack_slot(decoded, form);
  form.reads_flags = is_on_strings(decoded) || (decoded.is("j*") && !decoded.is("jmp jrcxz jecxz")) ||
                     decoded.is("set* cmov* fcmov* adc adcx adox sbb rcl rcr cmc lahf pushfq popfq loope loopne");
  form.overwrites_flags = decoded.is("cmp test add sub and or xor xadd cmpxchg comisd ucomisd");
  return form;
}

}  // namespace lockcheck::checker
