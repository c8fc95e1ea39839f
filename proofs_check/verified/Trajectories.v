(** From the grid to real loads. Stage by stage, the broken line through the least costs on the grid stays below what
    any real trajectory has paid, but for a known loss.

    Prices and costs are whole numbers over [price_unit]. A stage with the price p charges [price_unit] − p for each
    unit of load that it adds. *)

From Verified Require Export Grid Cheapest.

Local Open Scope Z_scope.

Definition price_unit := 281474976710656.   (* 2^48 *)
Record stage := { prices : list Z; off_by : Z; may_fill : bool }.

(** A multiplier is rounded down to a/2^40, as the plain checker rounds it. A discount v/2^56 then gives the price
    a·v/2^48, and rounding that and its deviation costs 2. A greedy stage's discount is 1, so its price is 2^8·a. *)
Definition stage_of (n : nat) (G : option grid) (multiplier : Q) : stage :=
  let a := round_down (multiplier * 1099511627776) in
  match G with
  | None => {| prices := repeat (256 * a) (S n); off_by := 0; may_fill := true |}
  | Some G => {| prices := map (fun v => a * v / price_unit) (discounts G);
                 off_by := a * deviation G / price_unit + 2; may_fill := false |}
  end.

Definition falls s := forallb (fun p => snd p <=? fst p) (combine (prices s) (tl (prices s))).
Definition queries_of s := numbered 0 (map (fun p => price_unit - p) (prices s)).
Definition smallest {A} top (g : A -> Z) l := fold_left (fun m a => Z.min m (g a)) l top.

(** The least ratio that any stage allows, times n·[price_unit]. [costs] has the cheapest way to each load so far.
    [rounding] is what the grid has lost, and [off] is the most by which a price has been off.
    20 halvings are enough for 65,536 cells, and fewer would cost only time. *)
Fixpoint sweep n (l : list stage) (costs : list (Z * Z)) rounding off :=
  let top := n * price_unit in
  match l with
  | [] => top
  | s :: later =>
    let next := cheapest 20 costs (queries_of s) [] in
    let rounding' := rounding + (steepest_fall (prices s) + 3) / 4 in let off' := Z.max off (off_by s) in
    let here := smallest top (fun e => snd e + n * (price_unit - snd (fst e))) next - rounding' - 2 * off' * n in
    let filled :=
      if may_fill s then smallest top (fun p => snd p + (n - fst p) * price_unit) costs - rounding - off * n
      else top in
    Z.min (Z.min here filled) (sweep n later (map (fun e => (fst (fst e), snd e)) next) rounding' off')
  end.

Definition guaranteed_ratio (n : positive) l : Q :=
  let start := map (fun j => (fst j, fst j * price_unit)) (numbered 0 (repeat tt (S (Pos.to_nat n)))) in
  if forallb falls l then Z.max 0 (sweep (Zpos n) l start 0 0) # n * Z.to_pos price_unit else 0%Q.

Local Close Scope Z_scope.
Notation U := (IZR price_unit).

(** Between two grid points, the cost of a step falls below its broken line by at most a quarter of the slope's rise. *)
Lemma step_within_cells (C D s : nat -> Z) (i j : nat) a b rise : (i <= j)%nat -> 0 <= a <= 1 -> 0 <= b <= 1 ->
  i + a <= j + b ->
  (forall u v, (u <= v <= S j)%nat -> IZR (D v) <= IZR (C u) + (v - u) * IZR (s v)) ->
  0 <= rise -> IZR (s (S j)) - IZR (s j) <= rise ->
  broken D j b - rise / 4 <= broken C i a + (j + b - (i + a)) * broken s j b.
Proof.
  intros L A B Order Least P Rise.
  assert (From : forall u, (u <= j)%nat -> 0 <= IZR (C u) + (j + b - u) * broken s j b - (broken D j b - rise / 4)).
  { intros u Before. pose proof (scale_le (1 - b) _ _ ltac:(lra) (Least u j ltac:(lia))).
    pose proof (scale_le b _ _ ltac:(lra) (Least u (S j) ltac:(lia))) as Next. rewrite S_INR in Next.
    pose proof (scale_le (b * (1 - b)) _ _ ltac:(nra) Rise). pose proof (Rmult_le_pos _ _ P (Rle_0_sqr (b - 1 / 2))).
    unfold broken, Rsqr in *. lra. }
  pose proof (From i L) as First. destruct (Nat.eq_dec i j) as [-> |].
  - assert (Stay : broken D j b <= broken C j b).
    { pose proof (Least j j ltac:(lia)). pose proof (Least (S j) (S j) ltac:(lia)). unfold broken. nra. }
    revert First Stay. generalize (broken D j b) (broken s j b). unfold broken. intros d slope First Stay.
    destruct (Rle_dec 0 (IZR (C (S j)) - IZR (C j) - slope)); nra.
  - pose proof (From (S i) ltac:(lia)) as Second. rewrite S_INR in Second.
    apply (scale_le (1 - a)) in First; [| lra]. apply (scale_le a) in Second; [| lra]. unfold broken at 2. lra.
Qed.

Lemma smallest_le {A} top (g : A -> Z) l a : In a l -> IZR (smallest top g l) <= IZR (g a).
Proof.
  unfold smallest. intro E. apply IZR_le. induction l as [| x l IH] using rev_ind; [easy |]. rewrite fold_left_app.
  simpl.
  apply in_app_iff in E as [E%IH | [<- | []]]; lia.
Qed.

Section Sweep.
  Variables (n : nat) (Some : (1 <= n)%nat).

  (** The stage describes the real price p at the load y. A greedy stage's price may be lower at a load of 1. *)
  Definition describes s y p := length (prices s) = S n /\ 0 <= p <= U /\ forall j b, in_cell n j b y ->
    let line := broken (fun j => nth j (prices s) 0%Z) j b in
    p <= line + IZR (off_by s) /\ (may_fill s = true /\ y = 1 \/ line - IZR (off_by s) <= p).

  Definition lies_below costs rounding off y paid := (0 <= off)%Z /\ exists C, (forall j, (j <= n)%nat ->
    In (Z.of_nat j, C j) costs) /\
    forall j b, in_cell n j b y -> broken C j b - IZR rounding - IZR off * (n * y) <= n * paid.

  Lemma next_costs s costs (C : nat -> Z) : length (prices s) = S n -> falls s = true ->
    (forall j, (j <= n)%nat -> In (Z.of_nat j, C j) costs) -> let slope j := (price_unit - nth j (prices s) 0)%Z in
    exists D, forall j, (j <= n)%nat -> In (Z.of_nat j, slope j, D j) (cheapest 20 costs (queries_of s) []) /\
      forall i, (i <= j)%nat -> IZR (D j) <= IZR (C i) + (j - i) * IZR (slope j).
  Proof.
    intros Length Falls Costs slope. assert (Count : length (queries_of s) = S n)
      by (unfold queries_of; now rewrite numbered_length, map_length).
    assert (Query : forall j, (j <= n)%nat -> nth j (queries_of s) (0, 0)%Z = (Z.of_nat j, slope j)).
    { intros. unfold queries_of. now rewrite (numbered_nth 0%Z), (nth_mapped _ 0%Z) by (rewrite ?map_length; lia). }
    destruct (cheapest_ok 20 costs (queries_of s) []) as [_ Cheapest].
    { intros q r (i & I & <-)%(In_nth _ _ (0, 0)%Z) (j & J & <-)%(In_nth _ _ (0, 0)%Z). rewrite !Query by lia.
      cbn [fst snd].
      intros L%Nat2Z.inj_le. induction L as [| j L IH]; [easy |].
      pose proof (proj1 (forallb_forall _ _) Falls _ (neighbours (prices s) j ltac:(lia))) as Step%Z.leb_le.
      unfold slope in *. cbn [fst snd] in Step. lia. }
    destruct (finite_choice 0%Z (fun j c => In (Z.of_nat (j - 1), slope (j - 1)%nat,
      c) (cheapest 20 costs (queries_of s) []) /\
      is_bound costs (Z.of_nat (j - 1), slope (j - 1)%nat) c) (S n)) as [D Each].
    { intros j J. apply Cheapest. rewrite <- Query by lia. apply nth_In. lia. }
    exists (fun j => D (S j)). intros j J. destruct (Each (S j) ltac:(lia)) as [Listed Bound].
    replace (S j - 1)%nat with j in * by lia.
    split; [easy |]. intros i L. rewrite !INR_IZR_INZ, <- minus_IZR, <- mult_IZR, <- plus_IZR.
    apply IZR_le, (Bound _ (Costs i ltac:(lia))). simpl. lia.
  Qed.

  Variables (y p : nat -> R).
  Definition paid k := ∑ s ∈ [k], (y s - y (s - 1)%nat) * (U - p s).

  Lemma sweep_ok (stages : nat -> stage) m : forall k costs rounding off, lies_below costs rounding off (y k) (paid k)
    ->
    (forall s, (k < s <= k + m)%nat -> falls (stages s) = true /\ describes (stages s) (y s) (p s) /\
      0 <= y (s - 1)%nat <= y s /\ y s <= 1) ->
    forall s, (k < s <= k + m)%nat -> IZR (sweep (Z.of_nat n) (map stages (seq (S k) m)) costs rounding off) <=
      n * (paid s + p s).
  Proof.
    pose proof (INR_ge_1 n Some) as N. induction m; [lia |].
    intros k costs rounding off (Off & C & Costs & Below) Stages s Rs.
    destruct (Stages (S k) ltac:(lia)) as (Falls & (Length & Price & Line) & Order & Top).
    replace (S k - 1)%nat with k in Order by lia.
    destruct (next_costs _ costs C Length Falls Costs) as [D Next]. cbn [seq map sweep]. set (st := stages (S k)) in *.
    set (next := cheapest _ _ _ _) in *. set (rounding' := (rounding + _)%Z). set (off' := Z.max off _).
    assert (Offs : 0 <= IZR off <= IZR off' /\ IZR (off_by st) <= IZR off') by (repeat split; apply IZR_le; lia).
    assert (Paid : paid (S k) = paid k + (y (S k) - y k) * (U - p (S k))) by (unfold paid; rewrite sum_S;
      now replace (S k - 1)%nat with k by lia).
    assert (Step : forall j b, in_cell n j b (y (S k)) -> broken D j b - IZR rounding' - IZR off' * (n * y (S k)) <=
      n * paid (S k)).
    { intros j b Cell. destruct (Line j b Cell) as [High _]. destruct Cell as (J & B & Y).
      destruct (some_cell (S j) (n * y k)) as (i & a & I & A & Y'); [lia | rewrite S_INR; nra |].
      specialize (Below i a ltac:(split; [lia | easy])).
      destruct (greatest_ge (fun p => fst p - snd p)%Z (combine (prices st) (tl (prices st)))) as [P Fall].
      specialize (Fall _ (neighbours (prices st) j ltac:(lia))). fold (steepest_fall (prices st)) in P, Fall.
      cbn [fst snd] in Fall.
      assert (Quarter : IZR (steepest_fall (prices st)) <= 4 * IZR ((steepest_fall (prices st) + 3) / 4))
        by (rewrite <- mult_IZR; apply IZR_le; Z.div_mod_to_equations; lia).
      pose proof (step_within_cells C D (fun j =>
        price_unit - nth j (prices st) 0)%Z i j a b (IZR (steepest_fall (prices st))) ltac:(lia) A B ltac:(nra)
        ltac:(intros; apply Next; lia) (IZR_le _ _ P) ltac:(cbv beta; rewrite <- minus_IZR; apply IZR_le;
          lia)) as Cells.
      rewrite <- Y, <- Y' in Cells. unfold broken at 3 in Cells. rewrite !minus_IZR in Cells. unfold broken in High.
      apply (scale_le (n * (y (S k) - y k))) in High; [| nra].
      pose proof (scale_le (n * (y (S k) - y k)) _ _ ltac:(nra) (proj2 Offs)).
      pose proof (scale_le (n * y k) _ _ ltac:(nra) (proj2 (proj1 Offs))).
      unfold rounding'. rewrite plus_IZR, Paid. lra. }
    destruct (Nat.eq_dec s (S k)) as [-> |].
    - rewrite (IZR_le _ _ (Z.le_min_l _ _)).
      destruct (some_cell n (n * y (S k)) Some ltac:(nra)) as (j & b & Cell).
      destruct (Line j b Cell) as [_ [[-> Full] | Low]].
      + rewrite (IZR_le _ _ (Z.le_min_r _ _)), !minus_IZR, mult_IZR, <- INR_IZR_INZ. set (least := smallest _ _ _).
        destruct (some_cell n (n * y k) Some ltac:(nra)) as (i & a & Before). specialize (Below i a Before).
        destruct Before as (I & A & Y).
        assert (Least : forall i, (i <= n)%nat -> IZR least <= IZR (C i) + (n - i) * U).
        { intros u L%Costs. unfold least. rewrite (smallest_le _ _ _ _ L). cbn [fst snd].
          now rewrite plus_IZR, mult_IZR, minus_IZR, !INR_IZR_INZ. }
        pose proof (scale_le (1 - a) _ _ ltac:(lra) (Least i ltac:(lia))).
        pose proof (scale_le a _ _ ltac:(lra) (Least (S i) I)) as Second.
        rewrite S_INR in Second. rewrite Paid, Full. unfold broken in Below. apply (f_equal (Rmult U)) in Y.
        assert (0 <= n * y k * p (S k) /\ 0 <= n * (1 - y k) * IZR off) by (split; repeat apply Rmult_le_pos; lra). lra.
      + rewrite (IZR_le _ _ (Z.le_min_l _ _)), !minus_IZR, !mult_IZR, <- INR_IZR_INZ. set (least := smallest _ _ _).
        specialize (Step j b Cell). destruct Cell as (J & B & Y).
        assert (Least : forall i, (i <= n)%nat -> IZR least <= IZR (D i) + n * IZR (nth i (prices st) 0%Z)).
        { intros u [L _]%Next. unfold least. rewrite (smallest_le _ _ _ _ L). cbn [fst snd].
          rewrite plus_IZR, mult_IZR, !minus_IZR, INR_IZR_INZ. lra. }
        pose proof (scale_le (1 - b) _ _ ltac:(lra) (Least j ltac:(lia))).
        pose proof (scale_le b _ _ ltac:(lra) (Least (S j) J)).
        apply (scale_le n) in Low; [| lra]. pose proof (scale_le n _ _ ltac:(lra) (proj2 Offs)).
        unfold broken in Step, Low.
        assert (0 <= n * (1 - y (S k)) * IZR off') by (repeat apply Rmult_le_pos; lra). lra.
    - rewrite (IZR_le _ _ (Z.le_min_r _ _)). apply IHm; [| intros; apply Stages; lia | lia].
      split; [lia |]. exists D. split; [| easy]. intros j [Listed _]%Next.
      now apply (in_map (fun e => (fst (fst e), snd e))) in Listed.
  Qed.
End Sweep.

(** The multiplier λ of the trajectory conditions, for which the stage describes λ·c. *)
Lemma stage_ok greedy g k c n (multiplier : Q) : has_curve greedy g k c -> 0 <= multiplier <= 1 ->
  exists lambda, 0 <= lambda /\ forall y price, 0 <= y <= 1 ->
  (if greedy k then 0 <= price <= 1 /\ (y < 1 -> price = 1) else price = 1 - g k y) ->
  describes (Pos.to_nat n) (stage_of (Pos.to_nat n) (option_map (fun c => grid_of c n) c) multiplier)
    y (U * (lambda * price)).
Proof.
  intros Has Range. unfold stage_of. pose proof (round_down_bounds (multiplier * 1099511627776)) as A.
  set (a := round_down _) in *.
  rewrite Q2R_mult, (real_integer 1099511627776 : Q2R 1099511627776 = _) in A.
  assert (P : 0 <= IZR a).
  { apply IZR_le, Z.div_pos; [| easy]. destruct Range as [Low _]. rewrite <- real_0 in Low. apply Qreals.Rle_Qle in Low.
    unfold Qle in Low. cbn [Qmult Qnum Qden] in *. lia. }
  destruct c as [c |]; cbn [option_map].
  - destruct Has as (-> & Sound & Same). destruct (grid_ok c n Sound) as (Length & Factor & Bounds & Close).
    set (G := grid_of c n) in *.
    clearbody G. exists (IZR a * factor G / U / U). unfold price_unit at 1 2. split; [nra |]. intros y price Y ->.
    rewrite Same.
    specialize (Bounds y Y). cbv beta in *. unfold discount_unit in Bounds.
    split; [cbn [prices]; now rewrite map_length |].
    set (h := (1 - curve_at c y) * factor G) in *. replace (U * _) with (IZR a * h / U) by (unfold h, price_unit;
      field).
    split; [unfold price_unit; nra |]. intros j b Cell. specialize (Close j b y Cell). fold h in Close.
    destruct Cell as (J & B & _).
    unfold broken in *. cbn [prices off_by may_fill]. rewrite !(nth_mapped _ 0%Z), plus_IZR by lia. unfold price_unit.
    repeat match goal with |- context [(?x / Zpos ?u)%Z] => generalize (floor_bounds x u);
      generalize (x / Zpos u)%Z end.
    rewrite !mult_IZR. intros d [_ Dev] r [R1 R2] l [L1 L2]. destruct Close as [Low High].
    apply (scale_le (IZR a)) in Low, High; try easy.
    split; [| right]; nra.
  - simpl in Has. rewrite Has. exists (256 * IZR a / U). unfold price_unit at 1. split; [lra |].
    intros y price Y [Price Room].
    replace (U * _) with (256 * IZR a * price) by (unfold price_unit; field).
    split; [apply repeat_length |]. split; [unfold price_unit; nra |]. intros j b (J & B & _). unfold broken.
    cbn [prices off_by may_fill].
    assert (Flat : forall i, (i <= Pos.to_nat n)%nat -> nth i (repeat (256 * a)%Z (S (Pos.to_nat n))) 0%Z = (256 * a)%Z)
      by (intros; eapply repeat_spec, nth_In; rewrite repeat_length; lia).
    rewrite !Flat, mult_IZR by lia. split; [nra |]. destruct Y as [_ [->%Room |]]; [right; lra | now left].
Qed.

Lemma ratio_ok greedy g K n curves (multipliers : nat -> Q) : (1 <= K)%nat ->
  (forall k, k ∈ [K] -> has_curve greedy g k (curves k) /\ 0 <= multipliers k <= 1) ->
  let stages k := stage_of (Pos.to_nat n) (option_map (fun c => grid_of c n) (curves k)) (multipliers k) in
  exists lambda, (forall k, k ∈ [K] -> 0 <= lambda k) /\
    trajectory_conditions greedy g K lambda (guaranteed_ratio n (map stages (seq 1 K))).
Proof.
  intros L Each stages.
  destruct (finite_choice 0 _ K (fun k Rk => stage_ok greedy g k _ n _ (proj1 (Each k Rk)) (proj2 (Each k Rk))))
    as [lambda Lambda].
  exists lambda. split; [apply Lambda |]. intros y c (First & Last & Y). set (p s := U * (lambda s * c s)).
  assert (Order : forall a b, (a <= b)%nat -> (b <= K)%nat -> y a <= y b).
  { induction 1 as [| b _ IH]; intro; [lra |]. rewrite IH, <- (proj1 (Y (S b) ltac:(lia))) by lia.
    now replace (S b - 1)%nat with b by lia. }
  assert (Stage : forall s, s ∈ [K] -> describes (Pos.to_nat n) (stages s) (y s) (p s) /\ 0 <= y (s - 1)%nat <= y s /\
    y s <= 1).
  { intros s Rs. pose proof (Order O (s - 1)%nat ltac:(lia) ltac:(lia)). pose proof (Order s K ltac:(lia) ltac:(lia)).
    destruct (Y s Rs).
    split; [apply Lambda; [easy | lra | easy] | lra]. }
  assert (Terms : forall s, s ∈ [K] -> 0 <= (y s - y (s - 1)%nat) * (U - p s)) by (intros s ((_ & ? & _) & ?)%Stage;
    apply Rmult_le_pos; lra).
  intro beta. assert (Beta : paid y p K = U * beta).
  { unfold beta. rewrite <- (Rminus_0_r (y K)), <- First, <- sum_telescope, <- sum_minus, <- sum_scale.
    apply sum_eq; intros. unfold p. ring. }
  pose proof (sum_nonneg K _ Terms : 0 <= paid y p K) as Paid. assert (0 <= beta) by (unfold price_unit in Beta; lra).
  split; [easy |]. intros k Rk. destruct (Stage k Rk) as [(_ & [Price _] & _) _]. pose proof (positive_ge_1 n).
  assert (0 <= lambda k * c k) by (unfold p, price_unit in Price; lra).
  unfold guaranteed_ratio. destruct (forallb falls _) eqn:Falls; [| reals; lra].
  rewrite real_fraction, Pos2Z.inj_mul, mult_IZR. change (Zpos (Z.to_pos price_unit)) with price_unit.
  apply div_le; [unfold price_unit; lra |]. apply Z.max_case; [unfold price_unit; nra |].
  rewrite <- (positive_nat_Z n) at 1. rewrite (sweep_ok (Pos.to_nat n) ltac:(lia) y p stages K O) with (s := k);
    [| | | lia].
  - pose proof (sum_prefix k K _ (proj2 Rk) Terms : paid y p k <= paid y p K) as Early. rewrite whole_positive.
    apply (scale_le (IZR (Zpos n))) in Early; [| lra]. rewrite Beta in Early. unfold p at 2. lra.
  - split; [easy |]. exists (fun j => Z.of_nat j * price_unit)%Z. split.
    + intros j J. apply in_map_iff. exists (nth j (numbered 0 (repeat tt (S (Pos.to_nat n)))) (0%Z, tt)).
      split; [rewrite (numbered_nth tt) | apply nth_In]; rewrite ?numbered_length, ?repeat_length; easy || lia.
    + intros j b (_ & _ & Cell). unfold broken, paid. rewrite sum_O, !mult_IZR, <- !INR_IZR_INZ, S_INR.
      rewrite First in *. unfold price_unit. lra.
  - intros s Rs. split; [apply (proj1 (forallb_forall _ _) Falls), in_map, in_seq | apply Stage]; lia.
Qed.
