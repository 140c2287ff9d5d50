package templates

import "hhwdesk/sheets"

// example is a small book on an index and a stock. The figures are made up.
// Times are tenors, so that it never expires.
func example() sheets.Contents {
	return sheets.Contents{
		Trades: table(`
			id       model  type  exercise  strike  maturity  quantity  strategy    barrier_type  barrier  exercise_dates
			IDX-001  index  call  european  5000    3M        40        straddle
			IDX-002  index  put   european  5000    3M        40        straddle
			IDX-003  index  put   european  4500    1Y        150       collar
			IDX-004  index  call  european  5600    1Y        -150      collar
			IDX-005  index  call  european  5000    2Y        60        note-hedge
			IDX-006  index  call  european  6200    2Y        -60       note-hedge
			IDX-007  index  put   european  4900    3M        80        cheap-put   up-and-out    5250
			STK-001  stock  put   american  120     6M        5000      put-spread
			STK-002  stock  put   american  100     6M        -5000     put-spread
			STK-003  stock  call  american  135     6M        -8000     overwrite
			STK-004  stock  put   bermudan  130     6M        3000      protection  -             -        1M,3M,5M
			STK-005  stock  call  european  130     1Y        2500      strangle
			STK-006  stock  put   european  110     1Y        2500      strangle`),
		Models: table(`
			model  spot  v0     kappa_v  theta_v  sigma_v  rho_sv  rate  kappa_r  sigma_r  rho_sr  dividend  cash_dividends  calibrate
			index  5000  0.040  1.0      0.040    0.40     -0.50   USD   0.05     0.010    0.20    0.015     -               v0,kappa_v,theta_v,sigma_v,rho_sv
			stock  120   0.090  1.5      0.080    0.45     -0.50   USD   0.05     0.010    0.10    0         STK`),
		Quotes: table(`
			model  maturity  strike  implied_vol
			index  3M        4400    0.225
			index  3M        4700    0.197
			index  3M        5000    0.171
			index  3M        5200    0.154
			index  3M        5400    0.139
			index  1Y        4000    0.233
			index  1Y        4500    0.204
			index  1Y        5000    0.179
			index  1Y        5400    0.162
			index  1Y        5800    0.146
			index  2Y        3600    0.237
			index  2Y        4300    0.213
			index  2Y        5000    0.191
			index  2Y        5600    0.173
			index  2Y        6200    0.158`),
		Scenarios: table(`
			scenario   spot_shift  vol_shift  rate_shift  days
			down-10%   -0.10       0          0           0
			down-5%    -0.05       0          0           0
			up-5%      0.05        0          0           0
			up-10%     0.10        0          0           0
			sell-off   -0.15       0.08       -0.005      7`),
		Dividends: table(`
			schedule  date  amount
			STK       4M    1.40
			STK       10M   1.60`),
		Settings: map[string]string{"greeks": "all"},
		Curves: table(`
			curve  maturity  zero_rate
			USD    1M        0.0310
			USD    3M        0.0318
			USD    6M        0.0329
			USD    1Y        0.0347
			USD    2Y        0.0372
			USD    3Y        0.0389
			USD    5Y        0.0410
			USD    10Y       0.0435`),
	}
}
