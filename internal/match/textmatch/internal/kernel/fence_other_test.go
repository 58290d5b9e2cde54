//go:build !linux && !darwin

package kernel

import "testing"

func fenced(_ *testing.T, text []byte) []byte { return text }
