package cloudtest

import (
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

func TestTrafficIsCounted(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := new(Cloud)
		c.SetLatency(30 * time.Millisecond)
		send := func(together int) {
			var wg sync.WaitGroup
			for range together {
				wg.Go(func() {
					c.meter.arrive()
					c.delay(t.Context())
					c.meter.leave()
				})
			}
			wg.Wait()
		}
		send(9)
		c.ResetTraffic()
		time.Sleep(time.Second)
		send(4)
		send(1)
		want := Traffic{Requests: 5, MostInFlight: 4, MeanInFlight: 2.5}
		if got := c.Traffic(); got != want {
			t.Errorf("got %+v, want %+v", got, want)
		}
	})
}
