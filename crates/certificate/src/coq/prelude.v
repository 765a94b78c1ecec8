(* Written by Boxwood. The theorems are at the end of each module. *)
Require Import Reals.
Local Open Scope R_scope.

(* The sign of a real, and sets of signs: may it be negative, zero, positive? *)
Definition sg (x : R) : comparison :=
  match total_order_T x 0 with
  | inleft (left _) => Lt | inleft (right _) => Eq | inright _ => Gt
  end.
Inductive signs := Signs (n z p : bool).
Definition mem (s : signs) (c : comparison) : bool :=
  match s, c with Signs n _ _, Lt => n | Signs _ z _, Eq => z | Signs _ _ p, Gt => p end.
Definition has (s : signs) (x : R) : Prop := mem s (sg x) = true.
Definition No := Signs false false false.
Definition Neg := Signs true false false.
Definition Zero := Signs false true false.
Definition NonPos := Signs true true false.
Definition Pos := Signs false false true.
Definition NonZero := Signs true false true.
Definition NonNeg := Signs false true true.
Definition Any := Signs true true true.

Definition means (c : comparison) (x : R) : Prop :=
  match c with Lt => x < 0 | Eq => x = 0 | Gt => 0 < x end.
Lemma sg_means x : means (sg x) x.
Proof. unfold sg. destruct (total_order_T x 0) as [[H|H]|H]; exact H. Qed.
Lemma means_sg c x : means c x -> sg x = c.
Proof.
  generalize (sg_means x). destruct (sg x), c; simpl; intros A B; try reflexivity; exfalso;
  first [ subst x; eapply Rlt_irrefl; eassumption | exact (Rlt_asym _ _ A B) ].
Qed.

(* The rules of sign. Each side condition is a finite table, confirmed by computation. *)
Definition every (f : comparison -> bool) : bool := (f Lt && f Eq && f Gt)%bool.
Lemma each f : every f = true -> forall c, f c = true.
Proof. unfold every. intros H c. destruct c, (f Lt), (f Eq), (f Gt); try reflexivity; discriminate H. Qed.
Definition times (a b : comparison) : comparison :=
  match a, b with Eq, _ | _, Eq => Eq | Lt, Lt | Gt, Gt => Gt | _, _ => Lt end.
Definition sum_in (u : signs) (a b : comparison) : bool :=
  match a, b with
  | Eq, c | c, Eq => mem u c | Lt, Lt => mem u Lt | Gt, Gt => mem u Gt | _, _ => every (mem u)
  end.
Lemma sg_mul x y : sg (x * y) = times (sg x) (sg y).
Proof.
  apply means_sg. generalize (sg_means x) (sg_means y).
  destruct (sg x), (sg y); simpl; intros A B; try (subst; ring).
  - rewrite <- (Rmult_0_r x). exact (Rmult_lt_gt_compat_neg_l _ _ _ A B).
  - rewrite <- (Rmult_0_l y). exact (Rmult_lt_compat_r _ _ _ B A).
  - rewrite <- (Rmult_0_r x). exact (Rmult_lt_compat_l _ _ _ A B).
  - exact (Rmult_lt_0_compat _ _ A B).
Qed.
Lemma sg_add u x y : sum_in u (sg x) (sg y) = true -> has u (x + y).
Proof.
  unfold has. generalize (sg_means x) (sg_means y).
  destruct (sg x), (sg y); unfold sum_in; intros A B H; try exact (each _ H _);
  (erewrite means_sg; [exact H|]); simpl in A, B |- *; subst;
  rewrite ?Rplus_0_l, ?Rplus_0_r; try assumption; try reflexivity;
  rewrite <- (Rplus_0_r 0); exact (Rplus_lt_compat _ _ _ _ A B).
Qed.
Lemma add s t u {x y} :
  every (fun a => every (fun b => implb (mem s a && mem t b) (sum_in u a b))) = true ->
  has s x -> has t y -> has u (x + y).
Proof.
  intros H A B. apply sg_add. generalize (each _ (each _ H (sg x)) (sg y)).
  cbv beta. rewrite A, B. exact (fun h => h).
Qed.
Lemma mul s t u {x y} :
  every (fun a => every (fun b => implb (mem s a && mem t b) (mem u (times a b)))) = true ->
  has s x -> has t y -> has u (x * y).
Proof.
  intros H A B. unfold has. rewrite sg_mul. generalize (each _ (each _ H (sg x)) (sg y)).
  cbv beta. rewrite A, B. exact (fun h => h).
Qed.
Lemma square s u {x} :
  every (fun a => implb (mem s a) (mem u (times a a))) = true -> has s x -> has u (x * x).
Proof.
  intros H A. unfold has. rewrite sg_mul. generalize (each _ H (sg x)).
  cbv beta. rewrite A. exact (fun h => h).
Qed.
Lemma any x : has Any x.
Proof. unfold has. destruct (sg x); reflexivity. Qed.
Lemma none x : has No x -> False.
Proof. unfold has. destruct (sg x); discriminate. Qed.
Lemma sg_whole n : sg (IZR n) = (n ?= 0)%Z.
Proof. apply means_sg. destruct n; simpl; [reflexivity | apply IZR_lt; reflexivity ..]. Qed.
Lemma number s n d : mem s (n ?= 0)%Z = true -> has s (IZR n / IZR (Zpos d)).
Proof.
  unfold has, Rdiv. rewrite sg_mul, sg_whole, (means_sg Gt (/ _)).
  - destruct n; exact (fun h => h).
  - apply Rinv_0_lt_compat, IZR_lt. reflexivity.
Qed.
Lemma cast {s x y} : has s x -> x = y -> has s y.
Proof. intros H []. exact H. Qed.
Lemma clash s t {x y} :
  every (fun a => negb (mem s a && mem t a)) = true -> has s x -> has t y -> x = y -> False.
Proof.
  intros H A B E. subst y. generalize (each _ H (sg x)). cbv beta. rewrite A, B. discriminate.
Qed.
Lemma divide s t u {x} :
  every (fun a => implb (mem s a) (mem t a || mem u a)) = true ->
  has s x -> (has t x -> False) -> has u x.
Proof.
  intros H A B. generalize (each _ H (sg x)). cbv beta. rewrite A. unfold has in *.
  destruct (mem t (sg x)); [destruct (B eq_refl) | exact (fun h => h)].
Qed.

(* Comparisons. *)
Lemma known c s x : means c x -> mem s c = true -> has s x.
Proof. intro H. unfold has. rewrite (means_sg _ _ H). exact (fun h => h). Qed.
Lemma of_lt {a b} : a < b -> has Neg (a - b).
Proof. intro H. exact (known Lt Neg _ (Rlt_minus _ _ H) eq_refl). Qed.
Lemma of_gt {a b} : a > b -> has Pos (a - b).
Proof. intro H. exact (known Gt Pos _ (Rgt_minus _ _ H) eq_refl). Qed.
Lemma of_eq {a b : R} : a = b -> has Zero (a - b).
Proof. intro H. exact (known Eq Zero _ (Rminus_diag_eq _ _ H) eq_refl). Qed.
Lemma of_le {a b} : a <= b -> has NonPos (a - b).
Proof.
  intros [H|H]; [ exact (known Lt NonPos _ (Rlt_minus _ _ H) eq_refl)
                | exact (known Eq NonPos _ (Rminus_diag_eq _ _ H) eq_refl) ].
Qed.
Lemma of_ge {a b} : a >= b -> has NonNeg (a - b).
Proof.
  intros [H|H]; [ exact (known Gt NonNeg _ (Rgt_minus _ _ H) eq_refl)
                | exact (known Eq NonNeg _ (Rminus_diag_eq _ _ H) eq_refl) ].
Qed.
Lemma of_ne {a b : R} : a <> b -> has NonZero (a - b).
Proof.
  intro N. destruct (Rdichotomy _ _ N) as [H|H];
  [ exact (known Lt NonZero _ (Rlt_minus _ _ H) eq_refl)
  | exact (known Gt NonZero _ (Rgt_minus _ _ H) eq_refl) ].
Qed.
Definition opposite (A B : Prop) : Prop := (A -> B -> False) /\ (A \/ B).
Lemma swap {A B} : opposite A B -> opposite B A.
Proof. intros [N [H|H]]; (split; [exact (fun b a => N a b)|]); [right|left]; exact H. Qed.
Lemma not_lt {a b} : opposite (a < b) (a >= b).
Proof. split; [exact (Rlt_not_ge a b)|]. destruct (Rlt_le_dec a b) as [H|H]; [left; exact H | right; exact (Rle_ge _ _ H)]. Qed.
Lemma not_gt {a b} : opposite (a > b) (a <= b).
Proof. split; [exact (Rgt_not_le a b)|]. destruct (Rlt_le_dec b a) as [H|H]; [left|right]; exact H. Qed.
Lemma not_eq {a b : R} : opposite (a = b) (a <> b).
Proof. exact (conj (fun e n => n e) (Req_dec a b)). Qed.
Definition not_ge {a b} := swap (@not_lt a b).
Definition not_le {a b} := swap (@not_gt a b).
Definition not_ne {a b} := swap (@not_eq a b).
Lemma other {A B} : opposite A B -> ~ A -> ~ ~ B.
Proof. intros [_ [H|H]] a b; [exact (a H) | exact (b H)]. Qed.
Lemma excluded {A B} : opposite A B -> ~ ~ A -> ~ B.
Proof. intros [N _] a b. exact (a (fun h => N h b)). Qed.
Lemma stable {A B} : opposite A B -> ~ ~ A -> A.
Proof. intros O a. destruct (proj2 O) as [H|H]; [exact H | destruct (excluded O a H)]. Qed.

(* Truth tables. A true formula is one that cannot be false, so no excluded middle is needed. *)
Section Tables.
Context {A B C : Prop}.
Lemma yes : A -> ~ ~ A. Proof. tauto. Qed.
Lemma and_tt : ~ ~ A -> ~ ~ B -> ~ ~ (A /\ B). Proof. tauto. Qed.
Lemma and_l : ~ A -> ~ (A /\ B). Proof. tauto. Qed.
Lemma and_r : ~ B -> ~ (A /\ B). Proof. tauto. Qed.
Lemma or_ff : ~ A -> ~ B -> ~ (A \/ B). Proof. tauto. Qed.
Lemma or_l : ~ ~ A -> ~ ~ (A \/ B). Proof. tauto. Qed.
Lemma or_r : ~ ~ B -> ~ ~ (A \/ B). Proof. tauto. Qed.
Lemma iff_tt : ~ ~ A -> ~ ~ B -> ~ ~ (A <-> B). Proof. tauto. Qed.
Lemma iff_ff : ~ A -> ~ B -> ~ ~ (A <-> B). Proof. tauto. Qed.
Lemma iff_tf : ~ ~ A -> ~ B -> ~ (A <-> B). Proof. tauto. Qed.
Lemma iff_ft : ~ A -> ~ ~ B -> ~ (A <-> B). Proof. tauto. Qed.
Lemma then_t : ~ ~ C -> ~ ~ A -> ~ ~ ((C -> A) /\ (~ C -> B)). Proof. tauto. Qed.
Lemma then_f : ~ ~ C -> ~ A -> ~ ((C -> A) /\ (~ C -> B)). Proof. tauto. Qed.
Lemma else_t : ~ C -> ~ ~ B -> ~ ~ ((C -> A) /\ (~ C -> B)). Proof. tauto. Qed.
Lemma else_f : ~ C -> ~ B -> ~ ((C -> A) /\ (~ C -> B)). Proof. tauto. Qed.
Lemma both_t : ~ ~ A -> ~ ~ B -> ~ ~ ((C -> A) /\ (~ C -> B)). Proof. tauto. Qed.
Lemma both_f : ~ A -> ~ B -> ~ ((C -> A) /\ (~ C -> B)). Proof. tauto. Qed.
End Tables.

(* Choices between numbers. *)
Definition Rne_dec (a b : R) : {a <> b} + {~ a <> b} :=
  match Req_EM_T a b with left e => right (fun n => n e) | right n => left n end.
Lemma if_is {C} (d : {C} + {~ C}) (a b : R) :
  (C -> (if d then a else b) = a) /\ (~ C -> (if d then a else b) = b).
Proof. destruct d; split; tauto. Qed.
Lemma abs_is a b : - a = b -> (a >= 0 -> Rabs a = a) /\ (~ a >= 0 -> Rabs a = b).
Proof. intros []. exact (conj (Rabs_right a) (fun n => Rabs_left a (Rnot_ge_lt _ _ n))). Qed.
Lemma min_is a b : (a <= b -> Rmin a b = a) /\ (~ a <= b -> Rmin a b = b).
Proof. exact (if_is (Rle_dec a b) a b). Qed.
Lemma max_is a b : (a >= b -> Rmax a b = a) /\ (~ a >= b -> Rmax a b = b).
Proof.
  split; intro H; [ exact (Rmax_left _ _ (Rge_le _ _ H))
                  | exact (Rmax_right _ _ (Rlt_le _ _ (Rnot_ge_lt _ _ H))) ].
Qed.

Set Default Proof Using "All".
