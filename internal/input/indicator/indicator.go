// Package indicator reads indicators of compromise as analysts keep them: one at
// a time, defanged or not, and in lists and tables.
package indicator

import (
	"net/netip"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A Kind says what an indicator is, and so where a token of it ends.
type Kind uint8

// The kinds.
const (
	Address Kind = iota // IPv4 or IPv6, or a CIDR range
	Domain
	URL
	Hash
	Mailbox
)

// An Indicator is one thing to look for.
type Indicator struct {
	Kind Kind
	// Text is its usual spelling, which [Parse] leaves as it is. It is in lower
	// case, but for the path of a URL.
	Text    string
	Range   netip.Prefix // of an Address
	PathLen int          // of a URL: the bytes at the end of Text that follow the host
}

// Parse reads one indicator, and reports whether text is one.
func Parse(text string) (Indicator, bool) {
	text = refang(text)
	if isHash(text) {
		return Indicator{Kind: Hash, Text: strings.ToLower(text)}, true
	}
	if r, ok := parseRange(text); ok {
		if r.IsSingleIP() {
			return Indicator{Kind: Address, Text: r.Addr().String(), Range: r}, true
		}
		return Indicator{Kind: Address, Text: r.String(), Range: r}, true
	}
	if strings.Contains(text, "/") {
		return parseURL(text)
	}
	if user, host, ok := strings.Cut(text, "@"); ok && user != "" {
		return Indicator{Kind: Mailbox, Text: strings.ToLower(text)}, isDomain(host) && !strings.ContainsAny(user, " \t,;")
	}
	if name, sum, ok := strings.Cut(text, ":"); ok && isHash(sum) && isName(name) { // sha256:...
		return Indicator{Kind: Hash, Text: strings.ToLower(sum)}, true
	}
	host := strings.TrimSuffix(strings.TrimLeft(withoutPort(text), "*.@"), ".")
	return Indicator{Kind: Domain, Text: strings.ToLower(host)}, isDomain(host)
}

// refang undoes the spellings that keep an indicator from being clicked.
func refang(text string) string {
	if strings.ContainsAny(text, `[({\`) {
		for _, mark := range [...]struct{ written, meant string }{
			{".", "."}, {"dot", "."}, {"DOT", "."}, {":", ":"}, {"://", "://"}, {"/", "/"}, {"@", "@"}, {"at", "@"},
		} {
			for _, pair := range [...]string{"[]", "()", "{}"} {
				if strings.Contains(text, pair[:1]+mark.written) {
					defanged := pair[:1] + mark.written + pair[1:]
					text = strings.ReplaceAll(strings.ReplaceAll(text, " "+defanged+" ", defanged), defanged, mark.meant)
				}
			}
		}
		text = strings.ReplaceAll(text, `\.`, ".")
	}
	if scheme, rest, ok := strings.Cut(text, "://"); ok {
		switch strings.ToLower(scheme) {
		case "hxxp", "hxtp", "htxp", "h**p":
			return "http://" + rest
		case "hxxps", "hxtps", "htxps", "h**ps":
			return "https://" + rest
		case "fxp":
			return "ftp://" + rest
		}
	}
	return text
}

const hexDigits = "0123456789abcdefABCDEF"

// isHash knows the lengths of MD5, SHA-1 and SHA-2.
func isHash(text string) bool {
	switch len(text) {
	case 32, 40, 56, 64, 96, 128:
		return strings.TrimLeft(text, hexDigits) == ""
	}
	return false
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

func isNumber(text string) bool {
	return text != "" && !strings.ContainsFunc(text, func(r rune) bool { return !isDigit(r) })
}

// withoutPort takes ":443" off a host that has no other colon, or is in brackets.
func withoutPort(text string) string {
	if inner, _, ok := strings.Cut(text, "]"); ok && text[0] == '[' {
		return inner[1:]
	}
	if host, port, ok := strings.Cut(text, ":"); ok && isNumber(port) {
		return host
	}
	return text
}

// parseRange reads an address, which may have a port, or a CIDR range.
func parseRange(text string) (netip.Prefix, bool) {
	if text == "" || strings.Count(text, ":") < 2 && !isDigit(rune(text[len(text)-1])) {
		return netip.Prefix{}, false
	}
	if strings.Contains(text, "/") {
		r, err := netip.ParsePrefix(text)
		if r.Addr().Is4In6() && r.Bits() >= 96 {
			r = netip.PrefixFrom(r.Addr().Unmap(), r.Bits()-96)
		}
		return r.Masked(), err == nil
	}
	address, err := netip.ParseAddr(withoutPort(text))
	address = address.Unmap().WithZone("")
	return netip.PrefixFrom(address, address.BitLen()), err == nil
}

func parseURL(text string) (Indicator, bool) {
	scheme, rest, hasScheme := strings.Cut(text, "://")
	if !hasScheme || !isName(scheme) {
		rest = text
	}
	host := rest[:strings.IndexAny(rest+"/", "/?#")]
	path := rest[len(host):]
	origin := strings.ToLower(text[:len(text)-len(path)])
	host = host[strings.LastIndexByte(host, '@')+1:]
	_, isAddress := parseRange(host)
	// An address and a number are a range with a mistake in it.
	if !isAddress && !isDomain(withoutPort(host)) || isAddress && rest == text && isNumber(strings.TrimPrefix(path, "/")) ||
		strings.ContainsFunc(text, unicode.IsSpace) {
		return Indicator{}, false
	}
	if path == "/" && rest == text {
		return Parse(host)
	}
	if path == "/" {
		path = ""
	}
	return Indicator{Kind: URL, Text: origin + path, PathLen: len(path)}, true
}

// isName reports whether text can be a label of a domain.
func isName(text string) bool {
	return text != "" && !strings.ContainsFunc(text, func(r rune) bool {
		return r != '-' && r != '_' && !unicode.IsLetter(r) && !unicode.IsDigit(r) && !unicode.IsMark(r)
	})
}

// isDomain asks for two labels or more, of which the last is a word.
func isDomain(text string) bool {
	last := text[strings.LastIndexByte(text, '.')+1:]
	first, _ := utf8.DecodeRuneInString(last)
	if last == text || len(last) < 2 || !unicode.IsLetter(first) {
		return false
	}
	for label := range strings.SplitSeq(text, ".") {
		if !isName(label) {
			return false
		}
	}
	return true
}
