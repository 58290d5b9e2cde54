package store

import (
	"context"
	"os"
)

// BillingVariable is the environment variable that names the project which pays
// for requests to a cloud store. A requester-pays bucket refuses those with none.
const BillingVariable = "LZSCAN_BILLING_PROJECT"

type billingKey struct{}

// WithBillingProject returns a context under which that project pays, whatever the
// environment says. A worker's environment is not that of its launcher.
func WithBillingProject(ctx context.Context, project string) context.Context {
	return context.WithValue(ctx, billingKey{}, project)
}

// BillingProject returns the project that pays, or "" to leave it to the bucket's owner.
func BillingProject(ctx context.Context) string {
	if project, ok := ctx.Value(billingKey{}).(string); ok {
		return project
	}
	return os.Getenv(BillingVariable)
}
