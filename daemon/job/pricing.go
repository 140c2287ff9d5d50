package job

import (
	"context"

	"hhwdesk/pricer"
	"hhwdesk/sheets"
)

// A pricing is the one way by which a file's requests reach the pricer,
// whichever sheet they are for.
type pricing struct {
	opts Options
	done int // Requests of earlier calls, from which progress counts on.
}

func (p *pricing) price(ctx context.Context, requests []pricer.Request) ([]pricer.Result, error) {
	price, earlier := p.opts.Price, p.done
	if price == nil {
		price = pricer.Price
	}
	var opts pricer.Options
	if p.opts.Progress != nil {
		opts.Progress = func(done, total int) { p.opts.Progress(earlier+done, earlier+total) }
	}
	p.done += len(requests)
	return price(ctx, requests, opts)
}

// priceAside is price for a sheet that the trades' results can do without: a
// failure becomes each request's result, unless ctx has ended.
func (p *pricing) priceAside(ctx context.Context, requests []pricer.Request) ([]pricer.Result, error) {
	if len(requests) == 0 {
		return nil, nil
	}
	results, err := p.price(ctx, requests)
	if err == nil || ctx.Err() != nil {
		return results, err
	}
	results = make([]pricer.Result, len(requests))
	for i := range results {
		results[i] = pricer.Refused(err.Error())
	}
	return results, nil
}

func requestOf(t *sheets.Trade, method pricer.Method) pricer.Request {
	return pricer.Request{Model: t.Model, Contract: t.Contract, Method: method, Settings: t.Settings, Detail: t.Detail}
}
