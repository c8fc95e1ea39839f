(** A regularizer's discount on a grid of n equal cells: whole numbers whose broken line is close to it at every real
    load. A chord is within |f″|·w²/8 of the curve on a cell of width w, and also within the cell's fall. *)

From Verified Require Export Curves.

(** The load y lies the share b of the way through cell j. *)
Definition in_cell (n j : nat) b y := (j < n)%nat /\ 0 <= b <= 1 /\ n * y = j + b.
Definition broken (C : nat -> Z) j b := (1 - b) * IZR (C j) + b * IZR (C (S j)).

Lemma some_cell (n : nat) u : (1 <= n)%nat -> 0 <= u <= n -> exists (j : nat) b, (j < n)%nat /\ 0 <= b <= 1 /\
  u = j + b.
Proof.
  induction 1 as [| n L IH]; intro U; [exists O, u; change (INR 1) with 1 in U; change (INR 0) with 0; split;
    [lia | lra] |].
  rewrite S_INR in U. destruct (Rle_dec u n); [destruct IH as (j & b & ? & ?); [lra | exists j, b] | exists n, (u - n)];
    (split; [lia | lra]).
Qed.

Lemma above_tangent g g' g'' x y : (forall x, derivable_pt_lim g x (g' x)) ->
  (forall x, derivable_pt_lim g' x (g'' x)) ->
  (forall x, 0 <= x <= 1 -> 0 <= g'' x) -> 0 <= x <= 1 -> 0 <= y <= 1 -> g' x * (y - x) <= g y - g x.
Proof.
  intros D D' P X Y. pose proof (fun a b => rises_with_derivative g' g'' a b D' P) as Rises.
  destruct (Rtotal_order x y) as [L | [-> | L]]; [| lra |];
    destruct (MVT_cor2 g g' _ _ L (fun c _ => D c)) as (c & E & C).
  - pose proof (Rises x c ltac:(lra) ltac:(lra) ltac:(lra)). nra.
  - pose proof (Rises c x ltac:(lra) ltac:(lra) ltac:(lra)). nra.
Qed.

(** M·x²/2 ± f is convex, and so lies below its chords. *)
Lemma chord_is_close c M sign x w b : (forall u, 0 <= u <= 1 -> 0 <= M + sign * bend_at c u) -> 0 <= M ->
  0 <= x -> 0 <= w -> x + w <= 1 -> 0 <= b <= 1 ->
  sign * (curve_at c (x + b * w) - ((1 - b) * curve_at c x + b * curve_at c (x + w))) <= M * (w * w) / 8.
Proof.
  intros Bend P X W Top B. set (g u := M / 2 * (u * u) + sign * curve_at c u).
  set (g' u := M * u + sign * slope_at c u).
  assert (Tangent : forall y, 0 <= y <= 1 -> g' (x + b * w) * (y - (x + b * w)) <= g y - g (x + b * w)).
  { intros y Y. apply (above_tangent g g' (fun u => M + sign * bend_at c u)); [intro u .. | easy | nra | easy].
    - unfold g'. replace (M * u) with (M / 2 * (1 * u + u * 1)) by lra.
      apply (derivable_pt_lim_plus (fun u => M / 2 * (u * u)) (fun u => sign * curve_at c u));
        [| apply derivable_pt_lim_scal, curve_derivative].
      apply (derivable_pt_lim_scal (fun u => u * u)), (derivable_pt_lim_mult (fun u => u) (fun u => u));
        apply derivable_pt_lim_id.
    - rewrite <- (Rmult_1_r M). apply (derivable_pt_lim_plus (fun u => M * u) (fun u => sign * slope_at c u));
        [apply (derivable_pt_lim_scal (fun u => u)), derivable_pt_lim_id | apply derivable_pt_lim_scal,
          slope_derivative]. }
  pose proof (scale_le (1 - b) _ _ ltac:(lra) (Tangent x ltac:(lra))) as Left.
  pose proof (scale_le b _ _ ltac:(lra) (Tangent (x + w) ltac:(lra))) as Right. unfold g in Left, Right.
  assert (0 <= M * (w * w) * ((b - 1 / 2) * (b - 1 / 2))) by (apply Rmult_le_pos; [nra | apply Rle_0_sqr]). lra.
Qed.

(** * What is computed *)

Local Open Scope Q_scope.

(** The coefficient m in Bernstein's basis of degree d. It only guesses a bound, which is then tested. *)
Fixpoint bernstein m d (p : poly) :=
  match p with [] => 0 | c :: r => reduce (add c (m / d * bernstein (m - 1) (d - 1) r)) end.

(** A bound on |f″|. *)
Definition curvature c : option Q :=
  match c with
  | PaperPower m => Some (1 - (1 # m))
  | Exponential r => Some (r * r)
  | Polynomial p =>
    let bend := normal (derivative (derivative p)) in let whole m := inject_Z (Z.of_nat m) in
    let size m := let b := bernstein (whole m) (whole (length bend - 1)%nat) bend in Qmax b (- b) in
    let M := largest size (seq 0 (length bend)) in
    if never_negative (plus [M] bend) && never_negative (minus [M] bend) then Some M else None
  end.

Local Open Scope Z_scope.

Fixpoint numbered {A} i (l : list A) := match l with [] => [] | x :: r => (i, x) :: numbered (i + 1) r end.
Fixpoint running_min least l := match l with [] => [] | x :: r => let m := Z.min least x in m :: running_min m r end.
Definition greatest {A} (g : A -> Z) l := fold_left (fun m a => Z.max m (g a)) l 0.
Definition steepest_fall l := greatest (fun p => fst p - snd p) (combine l (tl l)).

(** The discount at a load x is (1 − f(x))·factor, which is at most [discount_unit]. *)
Definition discount_unit := 72057594037927936.   (* 2^56 *)
Record grid := { factor : Q; discounts : list Z; deviation : Z }.

(** The curve is enclosed to a few bits more than the unit's 56, and a high power gets more, since powering loses some.
    [ends] has bounds on the discount at each point, and [values] follows the lower ones but never rises. [error] is
    how far a value can be from its point, and [sag] how far a chord can be from the curve. *)
Definition grid_of (c : curve) (n : positive) : grid :=
  let precision :=
    Some (Z.to_pos (2 ^ match c with PaperPower _ => 72 | _ => 60 end * (round_down (1 / scale_of c) + 1))) in
  let first := sub 1 (fst (curve_bounds c precision 0)) in let scale := reduce (inject_Z discount_unit / first) in
  let ends := map (fun j => let b := curve_bounds c precision (fst j # n) in
                            (round_down (sub 1 (snd b) * scale), round_down (sub 1 (fst b) * scale) + 1))
                  (numbered 0 (repeat tt (S (Pos.to_nat n)))) in
  let values := running_min discount_unit (map fst ends) in
  let error := greatest (fun '(v, (low, high)) => Z.max (v - low) (high - v)) (combine values ends) in
  let fall := steepest_fall values + 2 * error in
  let sag := match curvature c with
             | Some M => Z.min fall (round_down (scale * M * (1 # 8 * n * n)) + 1)
             | None => fall
             end in
  {| factor := scale; discounts := values; deviation := error + sag |}.

Local Close Scope Z_scope.
Local Close Scope Q_scope.

Lemma round_down_bounds (x : Q) : IZR (round_down x) <= x <= IZR (round_down x) + 1.
Proof. apply floor_bounds. Qed.

Lemma greatest_ge {A} (g : A -> Z) l : (0 <= greatest g l)%Z /\ forall a, In a l -> (g a <= greatest g l)%Z.
Proof.
  unfold greatest. induction l as [| x l [P IH]] using rev_ind; [easy |]. rewrite fold_left_app. simpl.
  split; [| intros a [E%IH | [<- | []]]%in_app_iff]; lia.
Qed.

Lemma neighbours (l : list Z) : forall j, (S j < length l)%nat -> In (nth j l 0%Z, nth (S j) l 0%Z) (combine l (tl l)).
Proof. induction l as [| a [| b l] IH]; cbn [length]; try lia. intros [| j] L; [now left | right; apply IH; simpl; lia].
Qed.

Lemma numbered_length {A} (l : list A) : forall i, length (numbered i l) = length l.
Proof. induction l; simpl; auto. Qed.

Lemma numbered_nth {A} (d : A) e l : forall i j, (j < length l)%nat ->
  nth j (numbered i l) e = ((i + Z.of_nat j)%Z, nth j l d).
Proof. induction l; cbn [length]; [lia |]. intros i [| j] L; cbn [numbered nth]; [| rewrite IHl by lia]; f_equal; lia.
Qed.

Lemma running_length l : forall m, length (running_min m l) = length l.
Proof. induction l; simpl; auto. Qed.

Lemma nth_mapped {A B} (g : A -> B) d e l j : (j < length l)%nat -> nth j (map g l) e = g (nth j l d).
Proof. intro. rewrite (nth_indep _ e (g d)) by now rewrite map_length. apply map_nth. Qed.

Lemma curvature_ok c M x : sound c -> curvature c = Some M -> 0 <= x <= 1 -> - M <= bend_at c x <= M.
Proof.
  intros Sound Found X. destruct c as [m | p | r]; cbn [curvature bend_at sound] in *.
  - replace M with (1 - (1 # m))%Q by congruence. reals. rewrite real_fraction, <- (whole_positive m).
    pose proof (base_bounds (Pos.to_nat m) x ltac:(lia) X) as B.
    fold (base m x) in B. pose proof (power_le_1 _ (pred (pred (Pos.to_nat m))) B).
    pose proof (pow_le _ (pred (pred (Pos.to_nat m))) (proj1 B)).
    pose proof (INR_ge_1 (Pos.to_nat m) ltac:(lia)). pose proof (share_bounds 1 (Pos.to_nat m) ltac:(lra) ltac:(lra)).
    set (y := _ ^ _) in *. rewrite <- Nat.sub_1_r, minus_INR by lia. change (INR 1) with 1.
    replace (_ * y * _) with (y * (1 - 1 / Pos.to_nat m)) by (field; lra). nra.
  - destruct (_ && _) eqn:Tests in Found; [injection Found as Found; rewrite Found in Tests | easy].
    apply andb_true_iff in Tests as [Low%never_negative_ok High%never_negative_ok]. specialize (Low x X).
    specialize (High x X).
    rewrite at_plus, at_normal in Low. rewrite at_minus, at_normal in High. cbn [at_real] in Low, High. lra.
  - injection Found as <-. reals. pose proof (exp_pos (r * (x - 1))).
    pose proof (exp_rises (r * (x - 1)) 0 ltac:(nra)) as Top.
    rewrite exp_0 in Top. assert (0 <= r * r) by nra. nra.
Qed.

Lemma grid_ok c n : sound c -> let G := grid_of c n in let N := Pos.to_nat n in let h y :=
  (1 - curve_at c y) * factor G in
  length (discounts G) = S N /\ 0 <= factor G /\ (forall y, 0 <= y <= 1 -> 0 <= h y <= IZR discount_unit) /\
  forall j b y, in_cell N j b y -> - IZR (deviation G) <= h y - broken (fun j => nth j (discounts G) 0%Z) j b <=
    IZR (deviation G).
Proof.
  intro Sound. destruct (curve_rises c Sound) as [One Rises]. cbv beta delta [grid_of].
  set (precision := Some _). clearbody precision. cbv zeta. cbn [factor discounts deviation].
  set (scale := reduce _). set (ends := map _ (numbered _ _)). set (values := running_min _ _).
  set (error := greatest _ (combine values ends)).
  set (N := Pos.to_nat n). pose proof (INR_ge_1 N ltac:(lia)) as N1.
  assert (Ends : length ends = S N) by (unfold ends; now rewrite map_length, numbered_length, repeat_length).
  assert (Values : length values = S N) by (unfold values; now rewrite running_length, map_length).
  assert (Factor : 0 <= scale /\ (1 - curve_at c 0) * scale <= IZR discount_unit).
  { unfold scale. reals. destruct (curve_encloses c precision 0 Sound ltac:(reals; lra)) as [Low _].
    rewrite real_0 in Low.
    pose proof (Rises 0 1 ltac:(lra) ltac:(lra) ltac:(lra)). set (d := 1 - Q2R _). unfold discount_unit.
    destruct (Req_dec d 0) as [-> |]; [unfold Rdiv; rewrite Rinv_0; lra |]. assert (0 < d) by (unfold d in *; lra).
    split; [apply le_div; lra |]. unfold Rdiv. rewrite <- Rmult_assoc. apply div_le; unfold d in *; lra. }
  do 2 (split; [easy |]). split; [intros y Y; pose proof (Rises 0 y); pose proof (Rises y 1); nra |].
  assert (Point : forall j, (j <= N)%nat -> - IZR error <= (1 - curve_at c (j / N)) * scale - IZR (nth j values 0%Z) <=
    IZR error).
  { intros j L. pose proof (nth_In (combine values ends) (0, (0, 0))%Z (n := j) ltac:(rewrite combine_length;
      lia)) as Error.
    rewrite combine_nth in Error by lia.
    eapply (proj2 (greatest_ge (fun '(v, (low, high)) => Z.max (v - low) (high - v)) _)) in Error.
    fold error in Error. unfold ends at 1 in Error.
    rewrite (nth_mapped _ (0%Z, tt)), (numbered_nth tt) in Error by (rewrite ?numbered_length, repeat_length; lia).
    cbn [fst] in Error.
    assert (Load : Q2R (0 + Z.of_nat j # n) = j / N) by (unfold N; now rewrite whole_positive, INR_IZR_INZ).
    destruct (curve_encloses c precision (0 + Z.of_nat j # n) Sound) as [Low High];
      [rewrite Load; apply share_bounds; [lra | split; [apply pos_INR | now apply le_INR]] |].
      rewrite Load in Low, High.
    apply Z.max_lub_iff in Error as [A%IZR_le B%IZR_le]. rewrite minus_IZR, ?plus_IZR in A, B. revert A B.
    do 2 match goal with |- context [round_down ?x] => generalize (round_down_bounds x); generalize (round_down x) end.
    reals. apply (scale_le_r _ _ scale) in Low, High; try apply Factor. intros. rewrite plus_IZR in *. lra. }
  intros j b y (J & B & Y). pose proof (Point j ltac:(lia)) as Left. pose proof (Point (S j) ltac:(lia)) as Right.
  pose proof (le_INR _ _ J) as Within. pose proof (pos_INR j). rewrite S_INR in Right, Within.
  set (w := 1 / N). set (x := j / N) in *. replace ((j + 1) / N) with (x + w) in Right by (unfold x, w; lra).
  replace y with (x + b * w) by (apply (Rmult_eq_reg_l N); [rewrite Y; unfold x, w; field |]; lra).
  assert (0 <= x /\ 0 <= w /\ x + w <= 1) as (X & W & Top).
  { pose proof (share_bounds j N). pose proof (share_bounds 1 N). pose proof (share_bounds (j + 1) N). unfold x, w. lra.
    }
  set (off := (curve_at c (x + b * w) - ((1 - b) * curve_at c x + b * curve_at c (x + w))) * scale).
  set (fall := (steepest_fall values + 2 * error)%Z).
  assert (Fall : - IZR fall <= off <= IZR fall).
  { pose proof (proj2 (greatest_ge (fun p => fst p - snd p)%Z _) _ (neighbours values j ltac:(lia))) as Step%IZR_le.
    fold (steepest_fall values) in Step. cbn [fst snd] in Step. rewrite minus_IZR in Step. unfold fall, off.
    rewrite plus_IZR, mult_IZR.
    pose proof (scale_le _ _ _ (proj1 Factor) (Rises x (x + b * w) X ltac:(nra) ltac:(nra))) as A.
    pose proof (scale_le _ _ _ (proj1 Factor) (Rises (x + b * w) (x + w) ltac:(nra) ltac:(nra) Top)) as A'.
    assert (0 <= b * (scale * curve_at c (x + w) - scale * curve_at c x)) by (apply Rmult_le_pos; lra).
    assert (0 <= (1 - b) * (scale * curve_at c (x + w) - scale * curve_at c x)) by (apply Rmult_le_pos; lra). lra. }
  set (sag := match curvature c with Some _ => _ | None => _ end). assert (Sag : - IZR sag <= off <= IZR sag).
  { unfold sag. destruct (curvature c) as [M |] eqn:Curvature; [| easy]. apply Z.min_case; [easy |].
    pose proof (fun u => curvature_ok c M u Sound Curvature) as Bend. assert (0 <= M) by (specialize (Bend 0); lra).
    assert (Chord : forall sign, sign = 1 \/ sign = -1 -> sign * off <= scale * (M * (w * w) / 8)).
    { intros sign Sign. rewrite <- (scale_le _ _ _ (proj1 Factor) (chord_is_close c M sign x w b
        ltac:(intros u U%Bend; destruct Sign as [-> | ->]; lra) ltac:(easy) X W Top B)). unfold off. lra. }
    pose proof (Chord 1 ltac:(lra)). pose proof (Chord (-1) ltac:(lra)).
    pose proof (round_down_bounds (scale * M * (1 # 8 * n * n))) as Rounded. rewrite plus_IZR.
    replace (Q2R (scale * M * _)) with (scale * (M * (w * w) / 8)) in Rounded; [lra |].
    rewrite !Q2R_mult, real_fraction, !Pos2Z.inj_mul, !mult_IZR, <- (whole_positive n). unfold w. fold N. field. lra. }
  rewrite plus_IZR. unfold broken, off in *. destruct Left as [L L'], Right as [Rt Rt'].
  apply (scale_le (1 - b)) in L, L'; [| lra ..]. apply (scale_le b) in Rt, Rt'; lra.
Qed.
