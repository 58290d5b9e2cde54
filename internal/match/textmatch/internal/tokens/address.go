package tokens

import (
	"bytes"
	"encoding/binary"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/lzscan/lzscan/internal/input/indicator"
)

// ranges holds the addresses of a list, each as a range.
type ranges struct {
	// last has the index of the last indicator of each range, and before leads from
	// an index to that of an earlier one of the same range, if there is one.
	last   map[netip.Prefix]int32
	before map[int32]int32
	// lengths are the numbers of bits that ranges have: of IPv4, and of IPv6.
	lengths [2][]int
	// networks has a bit for each IPv4 network of networkBits that meets a range.
	// It spares most addresses of a log the look-ups.
	networks []uint64
}

const networkBits = 22

func ipv4(number uint32) netip.Addr {
	return netip.AddrFrom4([4]byte{byte(number >> 24), byte(number >> 16), byte(number >> 8), byte(number)})
}

func (r *ranges) mayHold(ipv4 uint32) bool {
	network := ipv4 >> (32 - networkBits)
	return r.networks[network/64]>>(network%64)&1 != 0
}

func (r *ranges) addNetworks(ipv4 netip.Prefix) {
	first := binary.BigEndian.Uint32(ipv4.Addr().AsSlice()) >> (32 - networkBits)
	for i := range uint32(1) << max(networkBits-ipv4.Bits(), 0) {
		r.networks[(first+i)/64] |= 1 << ((first + i) % 64)
	}
}

func family(a netip.Addr) int {
	if a.Is4() {
		return 0
	}
	return 1
}

func newRanges(list []indicator.Indicator) ranges {
	r := ranges{last: map[netip.Prefix]int32{}, before: map[int32]int32{}, networks: make([]uint64, 1<<networkBits/64)}
	for i, x := range list {
		if x.Kind != indicator.Address {
			continue
		}
		if earlier, ok := r.last[x.Range]; ok {
			r.before[int32(i)] = earlier
		}
		r.last[x.Range] = int32(i)
		if x.Range.Addr().Is4() {
			r.addNetworks(x.Range)
		}
		if lengths := &r.lengths[family(x.Range.Addr())]; !slices.Contains(*lengths, x.Range.Bits()) {
			*lengths = append(*lengths, x.Range.Bits())
		}
	}
	return r
}

// each tells found of the indicators whose range holds a, which lies from start up to end.
func (r *ranges) each(a netip.Addr, start, end int, found Found) (stop bool) {
	for _, bits := range r.lengths[family(a)] {
		around, _ := a.Prefix(bits) // the length is one of its family
		for index, ok := r.last[around]; ok; index, ok = r.before[index] {
			if found(int(index), start, end) {
				return true
			}
		}
	}
	return false
}

// appendAddressAnchors appends the anchors of the addresses in a list, each once.
func appendAddressAnchors(anchors []string, list []indicator.Indicator) []string {
	seen := map[string]bool{}
	add := func(anchor string) {
		if !seen[anchor] {
			seen[anchor] = true
			anchors = append(anchors, anchor)
		}
	}
	for _, x := range list {
		switch {
		case x.Kind != indicator.Address:
		case !x.Range.Addr().Is4():
			addIPv6Anchors(x.Range, add)
		case x.Range.IsSingleIP():
			anchors = append(anchors, x.Text)
		default:
			addIPv4Anchors(x.Range, add)
		}
	}
	return anchors
}

// addIPv4Anchors gives the whole numbers with which the addresses of a range begin.
// A range that fixes none has an anchor for each first number.
func addIPv4Anchors(r netip.Prefix, add func(string)) {
	if r.Bits() >= 8 {
		numbers := strings.SplitAfter(r.Addr().String(), ".")
		add(strings.Join(numbers[:r.Bits()/8], ""))
		return
	}
	for i := range 1 << (8 - r.Bits()) {
		add(strconv.Itoa(int(r.Addr().As4()[0])+i) + ".")
	}
}

// addIPv6Anchors gives the first group, which every spelling has, if after zeros.
// Only a group of zero may be left out.
func addIPv6Anchors(r netip.Prefix, add func(string)) {
	a := r.Addr().As16()
	first := int64(a[0])<<8 | int64(a[1])
	for i := range int64(1) << max(16-r.Bits(), 0) {
		add(strconv.FormatInt(first+i, 16) + ":")
	}
	if first == 0 {
		add("::")
	}
}

// ipv4At reads the address with which a token starts at text[start:].
func ipv4At(text []byte, start int) (number uint32, end int, ok bool) {
	// After a number and a dot, it is the end of a version or of an OID.
	if !startsWord(text, start, "") || start >= 2 && text[start-1] == '.' && isDigit(text[start-2]) {
		return 0, 0, false
	}
	end = start
	for i := range 4 {
		value, digits := uint32(0), 0
		for ; end < len(text) && isDigit(text[end]) && digits < 3; end++ {
			value = 10*value + uint32(text[end]-'0')
			digits++
		}
		dotted := end+1 < len(text) && text[end] == '.' && isDigit(text[end+1])
		if digits == 0 || digits > 1 && text[end-digits] == '0' || value > 255 || dotted != (i < 3) {
			return 0, 0, false
		}
		number = number<<8 | value
		if dotted {
			end++
		}
	}
	return number, end, endsWord(text, end, "")
}

// ipv6At is ipv4At, for IPv6.
func ipv6At(text []byte, from int) (a netip.Addr, to int, ok bool) {
	const longest = len("0000:0000:0000:0000:0000:ffff:255.255.255.255:65535")
	if !startsWord(text, from, "") || followsGroup(text, from) {
		return a, 0, false
	}
	to = from
	for to < len(text) && to-from < longest && (isHex(text[to]) || text[to] == ':' || text[to] == '.') {
		to++
	}
	// Punctuation, a port or a word such as "failed" may have come along. Drop them.
	for range 3 {
		token := text[from:to]
		if bytes.Count(token, []byte{':'}) < 6 && !bytes.Contains(token, []byte("::")) {
			break
		}
		if a, err := netip.ParseAddr(string(token)); err == nil && endsWord(text, to, "") {
			return a, to, true
		}
		to = from + bytes.LastIndexAny(token, ":.")
	}
	return a, 0, false
}

// followsGroup reports whether text[i] is in the middle of an IPv6 address.
func followsGroup(text []byte, i int) bool {
	if i < 2 || text[i-1] != ':' {
		return false
	}
	group := i - 1
	for group > 0 && i-1-group < 4 && isHex(text[group-1]) {
		group--
	}
	return text[i-2] == ':' || group < i-1 && startsWord(text, group, "")
}
