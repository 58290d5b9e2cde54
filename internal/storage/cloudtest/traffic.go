package cloudtest

import (
	"context"
	"sync"
	"time"
)

// Traffic describes the requests that storage has been sent.
type Traffic struct {
	// Requests is their number.
	Requests int
	// MostInFlight is the greatest number that were being answered at one moment.
	MostInFlight int
	// MeanInFlight is that number's mean, from the first arrival to the last answer.
	MeanInFlight float64
}

// SetLatency makes every later request to storage wait for d before it is served.
func (c *Cloud) SetLatency(d time.Duration) { c.latency.Store(int64(d)) }

// Traffic returns the counts since the start, or since the last [Cloud.ResetTraffic].
func (c *Cloud) Traffic() Traffic { return c.meter.read() }

// ResetTraffic starts the counts afresh.
func (c *Cloud) ResetTraffic() { c.meter.reset() }

// delay waits out the latency, unless the client hangs up first.
func (c *Cloud) delay(ctx context.Context) {
	d := time.Duration(c.latency.Load())
	if d <= 0 {
		return
	}
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
}

// A meter counts requests, and integrates the number in flight over time.
type meter struct {
	mu       sync.Mutex
	requests int           // arrivals since the reset
	inFlight int           // requests being answered now
	most     int           // the greatest inFlight since the reset
	first    time.Time     // the first arrival since the reset
	last     time.Time     // the latest change of inFlight
	busy     time.Duration // the integral of inFlight from first to last
}

func (m *meter) arrive() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.advance()
	if m.requests == 0 {
		m.first = m.last
		m.busy = 0
	}
	m.requests++
	m.inFlight++
	m.most = max(m.most, m.inFlight)
}

func (m *meter) leave() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.advance()
	m.inFlight--
}

// advance brings the integral up to the present.
func (m *meter) advance() {
	now := time.Now()
	if m.inFlight > 0 {
		m.busy += time.Duration(m.inFlight) * now.Sub(m.last)
	}
	m.last = now
}

func (m *meter) read() Traffic {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.requests == 0 {
		return Traffic{}
	}
	// A client may have its answer a moment before the handler returns.
	if m.inFlight > 0 {
		m.advance()
	}
	elapsed := max(m.last.Sub(m.first), 1)
	return Traffic{Requests: m.requests, MostInFlight: m.most, MeanInFlight: float64(m.busy) / float64(elapsed)}
}

func (m *meter) reset() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.requests = 0
	m.most = 0
}
