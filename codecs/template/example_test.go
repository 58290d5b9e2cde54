package template_test

import (
	"bytes"
	"fmt"
	"log"

	"github.com/lzscan/lzscan/codecs/template"
)

func Example() {
	var text []byte
	for i := range 10000 {
		text = fmt.Appendf(text, "request %d took %d ms\n", 5000+i, 10+i%7)
	}
	block, err := template.Encode(nil, text)
	if err != nil {
		log.Fatal(err)
	}
	decoded, err := template.Decode(nil, block)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(bytes.Equal(decoded, text), len(block) < len(text)/500)
	// Output: true true
}
